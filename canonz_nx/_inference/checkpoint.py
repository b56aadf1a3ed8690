"""A file of the draws made so far, from which a killed run goes on.

After its first line, each line is a checksum and some JSON: a test's question, or a
list with a test's number, a draw's number and what was measured on that draw. Lines are
only ever appended, so a kill can damage only the last. A call locks the file until it
ends, and the system lifts the lock of a process that was killed.
"""

import hashlib
import json
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._intake.network import Network
from .._monte_carlo.parts import MonteCarloTest, Row
from .._results import Partition
from .._support.atomic import writable_target
from .._support.seeds import Seed, resolve_seed
from .._support.validity import TIE
from .._version import __version__

_FIRST_LINE = b"canonz_nx checkpoint, format 1\n"
_IN_PLACE_OF_DIGESTS = {
    "graph": ", or other weights",
    "partition": ", or other pins",
    "pattern matrix": "",
}


@dataclass
class _Test:
    question: dict[str, Any]
    version: str
    rows: list[Row] = field(default_factory=list)


class Checkpoint:
    """The tests of one call, which ask for their draws in turn."""

    def __init__(self, name: str, path: Path, n_tests: int) -> None:
        self.name, self._path, self.n_tests = name, path, n_tests
        self._tests: list[_Test] = []
        self._n_begun = 0
        self._good_bytes = self._read() if self._path.exists() else 0

    def check_run(self, network: Network, seed: int) -> None:
        """Refuse another graph or seed before any work is done."""
        shape = f"{network.n_nodes} {network.directed}".encode()
        self._run = {
            "graph": hashlib.sha256(shape + network.edge_digest).hexdigest(),
            "seed": seed,
            "number of tests": self.n_tests,
        }
        if self._tests:
            self._compare(self._tests[0], self._run)

    @property
    def seed(self) -> int | None:
        return self._tests[0].question["seed"] if self._tests else None

    @contextmanager
    def next_test(
        self, partition: Partition, options: dict[str, Any], run: MonteCarloTest
    ) -> Iterator[tuple[list[Row], Callable[[Row], None]]]:
        """The draws already made, and a function to call with every draw in turn."""
        number, self._n_begun = self._n_begun, self._n_begun + 1
        question = self._run | _question(partition, options)
        is_new = number == len(self._tests)
        if not is_new:
            self._compare(self._tests[number], question)
            self._repeat_some(self._tests[number], run)
        else:
            self._tests.append(_Test(question, __version__))
        made, n_seen = self._tests[number].rows, 0
        with ExitStack() as stack:
            file = None

            def keep(row: Row) -> None:
                nonlocal n_seen, file
                n_seen += 1
                if n_seen <= len(made):
                    return
                lines = _line([number, n_seen - 1, *row])
                if is_new and n_seen == 1:
                    head = {
                        "test": number,
                        "version": __version__,
                        "question": question,
                    }
                    lines = _line(head) + lines
                if file is None:
                    file = stack.enter_context(self._path.open("ab"))
                    file.truncate(self._good_bytes)
                if not self._good_bytes:
                    lines = _FIRST_LINE + lines
                self._good_bytes += file.write(lines)
                file.flush()

            yield made, keep

    def _read(self) -> int:
        """Take in the lines up to the first damaged one. Returns their length."""
        with self._path.open("rb") as file:
            first = file.read(len(_FIRST_LINE))
            if not _FIRST_LINE.startswith(first):
                raise ValueError(
                    f"{self.name} exists and is not a checkpoint, so it was left as it "
                    "is. Name another file."
                )
            length = len(first)
            for line in file:
                content = line[line.find(b" ") + 1 : -1]
                if line != _framed(content):
                    break
                self._take(json.loads(content))
                length += len(line)
        return length if self._tests else 0

    def _take(self, entry: Any) -> None:
        """Repeats are passed over. One that differs comes from a second run."""
        if isinstance(entry, dict):
            if entry["test"] == len(self._tests):
                self._tests.append(_Test(entry["question"], entry["version"]))
        elif entry[0] < len(self._tests):
            number, index, *row = entry
            rows = self._tests[number].rows
            if index == len(rows):
                rows.append(tuple(row))
            elif index < len(rows) and not _alike(row, rows[index]):
                raise ValueError(
                    f"The checkpoint {self.name} mixes the draws of two runs, which "
                    "wrote to it at once. Name another file, and one for each job."
                )

    def _compare(self, test: _Test, question: dict[str, Any]) -> None:
        """Refuse a `question` that differs from that of the stored `test`."""
        for key, now in question.items():
            then = test.question.get(key)
            if not (_alike(now, then) if key == "score" else now == then):
                values = _IN_PLACE_OF_DIGESTS.get(key, f" ({then}, and now {now})")
                raise self._refusal(test, f"is for another {key}{values}")

    def _repeat_some(self, test: _Test, run: MonteCarloTest) -> None:
        """Nothing else can tell whether a function of the user's is still the same."""
        for index in sorted({0, len(test.rows) - 1}) if test.rows else ():
            if not _alike(run.rows(index, 1, None)[0], test.rows[index]):
                raise self._refusal(
                    test,
                    "holds other draws than this call makes: its null or function is "
                    "another, or does not take all its randomness from the seed",
                )

    def _refusal(self, test: _Test, cause: str) -> ValueError:
        release = f" Release {test.version} wrote it." * (test.version != __version__)
        return ValueError(
            f"The checkpoint {self.name} {cause}.{release} Repeat the call that began "
            "it, or name another file."
        )


@contextmanager
def open_checkpoint(
    given: Any, seed: Seed, n_tests: int = 1
) -> Iterator[tuple[Checkpoint | None, int]]:
    """The checkpoint, if there is to be one; and the seed, which it may hold."""
    if given is None or isinstance(given, Checkpoint):  # a scan passes on its own
        yield given, resolve_seed(seed)
        return
    if not isinstance(given, str | os.PathLike):
        raise TypeError(f"checkpoint must be the path of a file, not {given!r}.")
    name, path = os.fspath(given), writable_target(given)
    with _lock(name, path):
        checkpoint = Checkpoint(name, path, n_tests)
        yield checkpoint, resolve_seed(checkpoint.seed if seed is None else seed)


def _lock(name: str, path: Path) -> AbstractContextManager[Any]:
    """Take the lock on a checkpoint, or refuse if another run holds it."""
    import filelock

    try:
        return filelock.FileLock(path.with_name(f".{path.name}.lock")).acquire(0)
    except filelock.Timeout:
        raise ValueError(
            f"The checkpoint {name} is in use by another run. Wait for that to end, or "
            "give each job a file of its own."
        ) from None


def _question(partition: Partition, options: dict[str, Any]) -> dict[str, Any]:
    """All that the draws' scores depend on. Their number may change."""
    pins = [node in partition.fixed for node in partition.nodes]
    return {
        "pattern": partition.pattern.name,
        "pattern matrix": _digest(partition.pattern.matrix),
        "null": partition.null,
        **options,
        "search": partition.settings,
        "partition": _digest(np.column_stack((partition.labels, pins))),
        "score": partition.score,
    }


def _digest(array: np.ndarray) -> str:
    return hashlib.sha256(array.tobytes()).hexdigest()


def _alike(now: Any, then: Any) -> bool:
    """Another machine's linear algebra can change the last digits."""
    same_shape = np.shape(now) == np.shape(then)
    return same_shape and np.allclose(now, then, TIE, TIE, equal_nan=True)


def _line(entry: Any) -> bytes:
    return _framed(json.dumps(entry).encode())


def _framed(content: bytes) -> bytes:
    return b"%08x %s\n" % (zlib.crc32(content), content)
