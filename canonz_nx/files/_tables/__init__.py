"""Read edges and node attributes from tables."""
