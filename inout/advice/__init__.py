"""Reference points, forecasts, catch options, and advice by zone."""
