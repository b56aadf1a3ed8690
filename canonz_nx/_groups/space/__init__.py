"""Test and cut a group among nodes that have places."""
