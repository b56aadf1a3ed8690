"""What the names of coordinates say: whether they are degrees, and which is which."""

import re
from typing import Any

import numpy as np

from .arrays import Floats

# Names count by their last word, as in stop_lat.
LATITUDES = {"lat", "latitude"}
LONGITUDES = {"lon", "long", "lng", "longitude"}


def is_names(pos: Any) -> bool:
    """Whether this names an attribute for each coordinate."""
    listed = isinstance(pos, list | tuple) and 0 < len(pos) <= 3
    return listed and all(isinstance(name, str) for name in pos)


def has_latitude(pos: Any) -> bool:
    return not LATITUDES.isdisjoint(_last_words(pos))


def are_degrees(pos: Any) -> bool:
    """Whether they are named as a latitude and a longitude."""
    words = _last_words(pos)
    return len(words) == 2 and has_latitude(pos) and not LONGITUDES.isdisjoint(words)


def with_latitude_first(pos: Any, positions: Floats) -> Floats:
    """The `positions` as latitude and longitude. If y can be a latitude, it is."""
    if len(words := _last_words(pos)) != 2:
        return positions
    is_second = words[0] in LONGITUDES or words[1] in LATITUDES
    if words == ["x", "y"]:
        is_second = np.abs(positions[:, 1]).max() <= 90
    return positions[:, ::-1] if is_second else positions


def _last_words(pos: Any) -> list[str]:
    """The last word of each coordinate's attribute or column, in lower case."""
    names = pos if is_names(pos) else getattr(pos, "columns", ())
    return [re.split(r"[\W_]", str(name).lower())[-1] for name in names]
