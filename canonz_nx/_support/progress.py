"""A progress bar for long work, when someone is there to see it."""

import importlib.util
import sys
from typing import Any

_QUIET_SECONDS = 1.0


class _NoBar:
    n = total = 0

    def __enter__(self) -> "_NoBar":
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def update(self, _: int = 1) -> None:
        return None


def progress_bar(progress: bool | None, total: int, unit: str) -> Any:
    """A tqdm bar on standard error. With None, only for long work on a screen."""
    in_notebook = "ipykernel" in sys.modules
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    if not (in_notebook or on_terminal if progress is None else progress):
        return _NoBar()
    if in_notebook and importlib.util.find_spec("ipywidgets"):
        from tqdm.auto import tqdm
    else:
        from tqdm import tqdm  # type: ignore[no-redef,unused-ignore]
    delay = _QUIET_SECONDS if progress is None else 0
    return tqdm(total=total, unit=unit, delay=delay, leave=bool(progress))
