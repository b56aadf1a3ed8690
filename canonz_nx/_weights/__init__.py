"""Weights as they are scored, and how a drawn graph gets weights of its own."""
