"""Reports: each tool's result becomes a `Report`, and a report becomes HTML."""
