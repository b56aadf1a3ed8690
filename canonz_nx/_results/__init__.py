"""What searches and tests give back."""

from .partition import Partition
from .scan import ScanResult
from .significance import SignificanceResult

__all__ = ["Partition", "ScanResult", "SignificanceResult"]
