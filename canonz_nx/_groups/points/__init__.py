"""Test and cut a group of points."""
