"""What the longer examples share."""

import argparse
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from joblib import cpu_count
from matplotlib.figure import Figure
from PIL import Image
from threadpoolctl import threadpool_limits


def on_all_cores(function: Callable[..., Any], jobs: Iterable[tuple]) -> list[Any]:
    """Many small tests run best side by side, each with ``n_jobs=1``."""
    return list(_pool().map(function, *zip(*jobs, strict=True), chunksize=2))


@cache
def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(cpu_count(), get_context("spawn"), _one_thread)


def _one_thread() -> None:
    threadpool_limits(1)


def arguments_for(description: str, *paths: str, **flags: str) -> argparse.Namespace:
    """The paths that a script reads, where it draws, and whether to hurry."""
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    for name in paths:
        parser.add_argument(name, type=Path)
    parser.add_argument("--figures", type=Path, default=Path("."), help="a folder")
    parser.add_argument("--quick", action="store_true", help="a few draws, to try it")
    for name, meaning in flags.items():
        parser.add_argument(f"--{name}", action="store_true", help=meaning)
    return parser.parse_args()


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def save(figure: Figure, path: Path) -> None:
    """Save with a small palette, which keeps the file small."""
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)
