"""Several questions about one graph, with p-values adjusted for their number."""

from collections.abc import Callable, Iterable
from typing import Any

from .._intake.network import Network
from .._results import ScanResult, SignificanceResult
from .._search import check_group_count
from .._support.progress import progress_bar
from .._support.seeds import Seed
from ..nulls import NullModel, resolve_null
from ..patterns import pattern_for
from .checkpoint import open_checkpoint


def run_scan(
    network: Network,
    patterns: Any,
    nulls: Any,
    significance: Callable[..., SignificanceResult],
    seed: Seed,
    progress: bool | None,
    options: dict[str, Any],
) -> ScanResult:
    """Call `significance` for each pattern under each null."""
    wanted = [
        pattern_for(pattern, network.directed)
        for pattern in _several(patterns, "patterns")
    ]
    models = _several(nulls, "nulls")
    for pattern in wanted:
        check_group_count(network.n_nodes, pattern)
    for model in models:  # before the long part
        if isinstance(model, NullModel):
            model.check_takes(network)
    n_tests = len(wanted) * len(models)
    by_null = []
    with (
        open_checkpoint(options.pop("checkpoint"), seed, n_tests) as (stored, seed),
        progress_bar(progress, n_tests, "test") as bar,
    ):
        for model in models:
            # One null at a time, since each may need N × N memory.
            fitted = resolve_null(model, network)
            results = []
            for pattern in wanted:
                results.append(
                    significance(
                        network,
                        pattern,
                        fitted,
                        seed=seed,
                        progress=progress and None,
                        checkpoint=stored,
                        **options,
                    )
                )
                bar.update()
            by_null.append(results)
            del fitted
    return ScanResult([result for row in zip(*by_null, strict=True) for result in row])


def _several(given: Any, name: str) -> list[Any]:
    """The argument of this `name` as a list, where one matrix is one item."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    items = list(given)
    if not items:
        raise ValueError(f"{name} is empty. Give at least one.")
    return [items] if all(map(_is_row, items)) else items


def _is_row(item: Any) -> bool:
    """Whether this is a row of numbers, so that its list is one matrix."""
    if isinstance(item, str) or not isinstance(item, Iterable):
        return False
    return not any(isinstance(cell, Iterable) for cell in item)
