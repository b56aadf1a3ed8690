"""Test and cut a group of series, by their correlations."""
