"""The Lowestoft format: data files, fleet files and whole suites."""
