"""Refuse work that the machine cannot hold, before any of it is allocated."""

from pathlib import Path

import psutil

# Asking the system costs more than a small job does.
_ALWAYS_FITS = 64 * 2**20
_CONTAINER_LIMITS = (
    "/sys/fs/cgroup/memory.max",
    "/sys/fs/cgroup/memory/memory.limit_in_bytes",
)


def available_bytes() -> int:
    """Memory that this process can still take, within container and shell limits."""
    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        try:
            room.append(int(Path(path).read_text()) - used.rss)
        except (OSError, ValueError):
            continue
    if hasattr(psutil, "RLIMIT_AS"):
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            room.append(limit - used.vms)
    return max(0, min(room))


def require_memory(n_bytes: float, purpose: str, cure: str) -> None:
    """Raise MemoryError, with both figures, if `n_bytes` are not available."""
    if n_bytes > _ALWAYS_FITS and n_bytes > (available := available_bytes()):
        raise MemoryError(
            f"{purpose} needs about {n_bytes / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is available. {cure}"
        )
