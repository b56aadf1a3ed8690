"""Write a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

FilePath = str | os.PathLike[str]


@contextmanager
def atomic_path(path: FilePath) -> Iterator[Path]:
    """Give a temporary path that replaces `path` if the block ends without an error.

    Parameters
    ----------
    path : str or path
        The file to write. One that exists keeps its permissions, and a symbolic link
        is followed.

    Yields
    ------
    pathlib.Path
        An empty file in the same folder, with the same extension.

    Raises
    ------
    OSError
        If `path` cannot be written.

    Examples
    --------
    >>> with atomic_path("result.png") as temporary:  # doctest: +SKIP
    ...     figure.savefig(temporary)
    """
    target = writable_target(path)
    extension = "".join(Path(path).suffixes[-2:])[-32:]
    temporary = target.with_name(f".partial-{secrets.token_hex(8)}{extension}")
    try:
        temporary.touch(exist_ok=False)  # tempfile's would be for their owner only
        if target.exists():
            shutil.copymode(target, temporary)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        if error.strerror and str(error.filename or temporary) == str(temporary):
            raise type(error)(f"Cannot write {path}: {error.strerror}.") from None
        raise
    finally:
        temporary.unlink(missing_ok=True)


def writable_target(path: FilePath) -> Path:
    """The file that `path` leads to, or the reason that it cannot be written."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise IsADirectoryError(f"Cannot write {path}: it is a folder. Name a file.")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: its folder does not exist.")
    if target.exists() and not target.is_file():
        raise OSError(f"Cannot write {path}: it is not a regular file.")
    if not all(os.access(p, os.W_OK) for p in (target.parent, target) if p.exists()):
        raise PermissionError(f"Cannot write {path}: permission denied.")
    return target
