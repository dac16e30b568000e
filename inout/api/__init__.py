"""Public functions that join several layers, or check plain tables for a kernel."""
