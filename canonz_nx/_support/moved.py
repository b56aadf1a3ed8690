"""Keep the module names that stored pickles hold."""

import sys

# Where a release kept a class that users may have pickled, and where it is now.
_MOVED = {
    "_pvalues": "_results.significance",
    "_scoring": "_search.scoring",
}


def answer_to_old_names(package: str) -> None:
    """Call it once the modules are loaded."""
    for old, new in _MOVED.items():
        sys.modules[f"{package}.{old}"] = sys.modules[f"{package}.{new}"]
