"""Null models: what a graph would look like without the structure under test."""

from ._base import FittedNull, NullModel
from ._resolve import resolve_null
from .configuration import Configuration
from .erdos_renyi import ErdosRenyi
from .fixed import Fixed

__all__ = [
    "Configuration",
    "ErdosRenyi",
    "FittedNull",
    "Fixed",
    "NullModel",
    "resolve_null",
]
