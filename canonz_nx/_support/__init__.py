"""Checks, seeds, memory, progress, workers and array types: nothing about graphs."""
