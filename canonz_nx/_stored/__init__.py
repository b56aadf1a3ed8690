"""Open what earlier releases stored. No other part of the package knows of them.

`records` completes their JSON, `pickles` their pickled results and `nulls` their
pickled nulls. `modules` finds the classes that have moved since.
"""

from collections.abc import Mapping
from typing import Any

#: The version of the layout of JSON records, and of the fields in a pickle.
FORMAT_VERSION = 1


def require_known_format(name: str, record: Mapping[str, Any]) -> None:
    """Refuse a record that a later release wrote in a layout of its own."""
    version = record.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise ValueError(
            f"{name} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade canonz_nx."
        )
