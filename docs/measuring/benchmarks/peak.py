"""A process's own peak of memory. It needs Linux."""

from pathlib import Path


def peak_bytes():
    # getrusage would give the parent's peak, where that was higher.
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.split("VmHWM:")[1].split()[0])
