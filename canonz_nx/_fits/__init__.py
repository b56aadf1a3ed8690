"""What the nulls work out from a graph: probabilities, bins and places."""
