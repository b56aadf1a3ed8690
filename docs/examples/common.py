"""What the longer examples share."""

import argparse
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image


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
