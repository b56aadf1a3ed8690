"""The formats. Each has a file here, and a line in `registry`."""
