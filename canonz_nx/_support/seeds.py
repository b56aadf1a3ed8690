"""One recorded seed for a call, and an independent stream for each of its parts."""

import enum
import logging
import numbers
import random
import secrets
from typing import Any, TypeAlias

import numpy as np
from networkx.utils import PythonRandomInterface

Seed: TypeAlias = (
    int
    | np.integer
    | random.Random
    | np.random.RandomState
    | np.random.Generator
    | None
)

SEED_LOG = logging.getLogger("canonz_nx.seed")
# GML stores larger integers as text, so a drawn seed stays below this.
_DRAWN_BELOW = 2**31


class Stream(enum.IntEnum):
    """What a stream of random numbers is for. The values fix every seeded result."""

    SEARCH = 0
    HUB = 1
    DRAW = 2
    DRAW_SEARCH = 3
    AGREEMENT = 4
    SAMPLE = 5
    WEIGHTS = 6
    GROUP = 7
    READING = 8
    LEVEL = 9
    BRIEF = 10
    PILOT = 11
    PATCHES = 12
    SECOND = 13


def resolve_seed(seed: Any) -> int:
    """Turn anything that networkx takes as a seed into an int that repeats the run."""
    if seed is None:
        return secrets.randbelow(_DRAWN_BELOW)
    if isinstance(seed, numbers.Integral):
        return int(seed)
    if seed is random or isinstance(seed, random.Random | PythonRandomInterface):
        return seed.randrange(_DRAWN_BELOW)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(_DRAWN_BELOW))
    if seed is np.random or isinstance(seed, np.random.RandomState):
        return int(seed.randint(_DRAWN_BELOW, dtype=np.int64))
    raise TypeError(
        "seed must be None, an int, a random.Random, or a NumPy RandomState or "
        f"Generator, not {seed!r}."
    )


def announce_seed(seed: int) -> None:
    """Log it once all is checked and work begins, in case the run is killed."""
    SEED_LOG.info("this run has the seed %d.", seed)


def stream_seed(seed: int, stream: Stream, index: int = 0) -> int:
    """A 64-bit kernel seed that depends on nothing but the arguments."""
    key = (int(seed < 0), int(stream), index)
    sequence = np.random.SeedSequence(abs(seed), spawn_key=key)
    return int(sequence.generate_state(1, np.uint64)[0])


def kernel_seed(rng: np.random.Generator) -> int:
    return int(rng.bit_generator.random_raw())


def generator(seed: int, stream: Stream, index: int = 0) -> np.random.Generator:
    """NumPy's generator for one use of a run's `seed`."""
    return np.random.default_rng(stream_seed(seed, stream, index))
