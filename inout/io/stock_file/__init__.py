"""The stock file: its keys, and loading and saving a stock."""
