"""The solvers behind the null models."""
