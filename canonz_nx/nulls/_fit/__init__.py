"""What the nulls work out from a graph: probabilities, bins and weights' scales."""
