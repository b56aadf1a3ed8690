"""Write graphs and their attributes to files."""
