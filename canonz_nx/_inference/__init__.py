"""From a score to a p-value."""

from .given import assess_partition
from .significance import SamplingOptions, assess_search

__all__ = ["SamplingOptions", "assess_partition", "assess_search"]
