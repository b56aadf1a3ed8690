"""Compiled kernels. They work on plain arrays, without the GIL, and check nothing."""
