"""Read the input, ask the question, and deliver the answer."""

import hashlib
import json
import logging
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from .. import plots
from .._intake.from_table import from_contents
from .._intake.network import Network
from .._intake.read import read_network
from .._intake.to_graph import users_graph
from .._results import Partition, Result
from .._results.saving import record_header
from .._support.atomic import writable_target
from .._support.checks import counted, optional_module, silenced, warn
from .._support.seeds import SEED_LOG
from ..files import atomic_path, check_writable, write_graph
from ..files._options import Options
from ..files._read import read_contents
from ._arguments import DATA_NULLS, DEFAULT_POS, READING_OPTIONS
from ._ask import ON_THE_GLOBE, ask, coordinates, given, read_null, read_pattern
from ._data import correlations_in_file, is_graph_file, read_data

_PICTURES = (".png", ".pdf", ".svg")


def run(arguments: Namespace, words: list[str]) -> None:
    pattern = read_pattern(arguments)
    _check_outputs(arguments)
    if arguments.null in DATA_NULLS and not _is_neighbor_graph(arguments):
        (network, null, graph), y_down = read_data(arguments), False
    else:
        read = _read_as_it_calls_for if arguments.null == "auto" else _read
        network, graph, y_down = read(arguments)
        null = read_null(network, arguments)
    inputs = _checksums(arguments) if arguments.json else []
    with _seed_printed() if arguments.seed is None else nullcontext():
        result = ask(network, pattern, null, arguments)
    # Files first, in case the reader of a pipe leaves; the answer even if they fail.
    try:
        if arguments.save:
            result.save(arguments.save)
        if graph is not None:
            result.annotate(graph)
            write_graph(graph, arguments.output)
        if arguments.plot:
            _draw(result, _positions(network, arguments, y_down), arguments.plot)
    finally:
        if arguments.json:
            seed = [f"--seed={result.seed}"] if arguments.seed is None else []
            record = {
                **_record(result),
                "command": ["canonz", *seed, *words],
                "inputs": inputs,
            }
            print(json.dumps(record, indent=1, allow_nan=False), flush=True)
        else:
            name = arguments.file or "Zachary's karate club"
            links = counted(network.n_edges, "arc" if network.directed else "edge")
            size = f"{network.n_nodes:,} nodes, {links}"
            print(f"Network:  {name} ({size})\n{result}", flush=True)


def _is_neighbor_graph(arguments: Namespace) -> bool:
    return arguments.null == "points" and is_graph_file(arguments.file)


@contextmanager
def _seed_printed() -> Iterator[None]:
    """Print the seed when the library announces it, before any random work."""
    handler, level = logging.StreamHandler(), SEED_LOG.level
    handler.setFormatter(logging.Formatter("canonz: notice: %(message)s"))
    SEED_LOG.addHandler(handler)
    SEED_LOG.setLevel(logging.INFO)
    try:
        yield
    finally:
        SEED_LOG.removeHandler(handler)
        SEED_LOG.setLevel(level)


def _inputs(arguments: Namespace) -> list[Path]:
    return [
        Path(path).expanduser() for path in (arguments.file, arguments.nodes) if path
    ]


def _check_outputs(arguments: Namespace) -> None:
    """Fail before the long part."""
    for path, extensions in ((arguments.output, None), (arguments.plot, _PICTURES)):
        if path is not None:
            check_writable(path, extensions)
    paths = arguments.output, arguments.plot, arguments.save
    targets = [writable_target(path) for path in (*paths, arguments.checkpoint) if path]
    if len(set(targets)) < len(targets):
        raise ValueError("Two options name the same file to write. Give each its own.")
    for path in filter(None, paths):
        target = writable_target(path)
        sources = [source for source in _inputs(arguments) if source.exists()]
        replaces_input = target.exists() and any(map(target.samefile, sources))
        if replaces_input and not arguments.overwrite_input:
            raise ValueError(
                f"{path} is an input file. Name another, or add --overwrite-input."
            )
    if arguments.plot:
        optional_module("matplotlib", "plot")


def _read(arguments: Namespace) -> tuple[Network, nx.Graph | None, bool]:
    """The network, a networkx graph only if one is to be written, and `y_down`."""
    if arguments.file is None:
        graph = nx.karate_club_graph()
        if arguments.weight is None:
            for _, _, data in graph.edges(data=True):
                data.clear()
        network = read_network(graph, arguments.weight)
        return network, graph if arguments.output else None, False
    options = Options(**given(arguments, "weight", *READING_OPTIONS))
    contents = read_contents(arguments.file, options)
    if "metric" in contents.graph_data:  # which only a graph can tell the points null
        graph = contents.to_networkx()
        network = read_network(graph, arguments.weight and "weight", signed=True)
        return network, graph if arguments.output else None, contents.y_down
    network = from_contents(contents, arguments.weight)
    return (
        network,
        contents.to_networkx() if arguments.output else None,
        contents.y_down,
    )


def _read_as_it_calls_for(
    arguments: Namespace,
) -> tuple[Network, nx.Graph | None, bool]:
    """Read the file with any signs, and a matrix of correlations as such.

    Either shows only once the file has been read, so it is then read again.
    """
    with silenced() as notices:
        network, graph, y_down = _read(arguments)
    if arguments.file is not None and _inputs(arguments)[0].is_file():
        if (matrix := correlations_in_file(network, arguments)) is not None:
            return matrix, users_graph(matrix) if arguments.output else None, False
        if network.unused_signs:
            signed = Namespace(**vars(arguments) | {"weight": network.unused_signs})
            with suppress(ValueError):
                return _read(signed)
    for notice in notices:
        warn(*notice)
    return network, graph, y_down


def _checksums(arguments: Namespace) -> list[dict[str, str | None]]:
    def checksum(path: Path) -> str | None:
        if not path.is_file():  # a pipe cannot be read twice
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    return [
        {"path": str(path), "sha256": checksum(path)} for path in _inputs(arguments)
    ]


def _record(result: Result) -> dict[str, Any]:
    if not isinstance(result, Partition):
        return result.to_dict()
    return {**record_header(), "partition": result.to_dict()}


def _draw(result: Result, pos: list[list[float]] | None, path: str) -> None:
    # A bare figure needs no screen.
    figure = optional_module("matplotlib.figure", "plot").Figure(
        figsize=(11, 9), layout="constrained"
    )
    plots.overview(result, figure=figure, pos=pos)
    with atomic_path(path) as temporary:
        figure.savefig(temporary, dpi=150)


def _positions(
    network: Network, arguments: Namespace, y_down: bool
) -> list[list[float]] | None:
    """The file's own coordinates, if every node has them."""
    names = coordinates(network, arguments)
    if arguments.metric == "great_circle" or names == ON_THE_GLOBE:
        names = names[::-1]
    try:
        columns = [map(float, network.attribute(name)) for name in names]
        rows = [list(row) for row in zip(*columns, strict=True)]
    except (TypeError, ValueError):
        return None
    if len(names) != 2 or not np.isfinite(rows).all():
        return None
    return [[x, -y] for x, y in rows] if y_down and names == DEFAULT_POS else rows
