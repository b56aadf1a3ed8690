"""Refuse work that the machine cannot hold, before any of it is allocated."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path, PurePosixPath

import psutil

# Asking the system costs more than a small job does.
_ALWAYS_FITS = 64 * 2**20
# Where a control group has its use and its limits, by the kind of file system. Past
# memory.high a process is not killed, but all but stops.
_FILES = {
    "cgroup2": ("memory.current", "memory.max", "memory.high"),
    "cgroup": ("memory.usage_in_bytes", "memory.limit_in_bytes"),
}


def available_bytes() -> int:
    """Memory that this process can still take, within container and shell limits."""
    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available]
    room.extend(limit - used.rss for limit in control_group_limits())
    if hasattr(psutil, "RLIMIT_AS"):
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            room.append(limit - used.vms)
    return max(0, min(room))


def control_group_limits(process: Path = Path("/proc/self")) -> Iterator[int]:
    """The limits of this process's control group and of those above, less others' use.

    Containers set theirs at the root; Slurm and systemd set them further down.
    """
    own = {}
    for line in _lines(process / "cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _lines(process / "mountinfo"):
        mount, _, system = (part.split() for part in line.partition(" - "))
        kind, root, point = system[0], mount[3], Path(mount[4])
        if kind not in own or (kind == "cgroup" and "memory" not in system[-1]):
            continue
        # A container may see only its own part of the tree, mounted as the whole.
        visible = own[kind].is_relative_to(root)
        group = own[kind].relative_to(root) if visible else PurePosixPath()
        for folder in (group, *group.parents):
            use, *limits = (_numbers(point / folder / name) for name in _FILES[kind])
            held = sum(use) - _cached_bytes(point / folder)
            others = max(0, held - psutil.Process().memory_info().rss)
            yield from (limit - others for limit in chain(*limits))


def _cached_bytes(group: Path) -> int:
    """Files that were read count as use, but give way."""
    counts = dict(line.partition(" ")[::2] for line in _lines(group / "memory.stat"))
    names = "active_file", "inactive_file"
    return sum(int(counts.get(f"total_{n}", counts.get(n, 0))) for n in names)


def _numbers(path: Path) -> list[int]:
    return [int(line) for line in _lines(path) if line.isdecimal()]


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").splitlines()
    except OSError:
        return []


def require_memory(n_bytes: float, purpose: str, cure: str) -> None:
    """Raise MemoryError, with both figures, if `n_bytes` are not available."""
    if n_bytes > _ALWAYS_FITS and n_bytes > (available := available_bytes()):
        raise MemoryError(
            f"{purpose} needs about {n_bytes / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is available. {cure}"
        )
