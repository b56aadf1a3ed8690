"""From a score to a p-value."""

from .significance import Sampling, assess_partition, assess_search

__all__ = ["Sampling", "assess_partition", "assess_search"]
