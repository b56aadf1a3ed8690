"""From a score to a p-value."""

from .given import assess_partition
from .significance import Sampling, assess_search

__all__ = ["Sampling", "assess_partition", "assess_search"]
