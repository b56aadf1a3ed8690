"""Community detection as a hypothesis test."""
