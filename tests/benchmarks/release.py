"""This code and release 0.1.0, each in a process of its own.

RELEASE_PYTHON names a Python that has 0.1.0. Without it, one is built from git.
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import networkx as nx
from scipy import sparse

COMMIT = "ef54d64"
HERE = Path(__file__).resolve().parent


@cache
def _scratch():
    return tempfile.TemporaryDirectory()


@cache
def release_python():
    if given := os.environ.get("RELEASE_PYTHON"):
        return given
    folder = Path(_scratch().name)
    python, archive = folder / "bin" / "python", folder / "release.tar"
    for command in (
        ["git", "archive", "--prefix=release/", "-o", archive, COMMIT],
        [sys.executable, "-m", "venv", folder],
        [python, "-m", "pip", "install", "--quiet", archive],
    ):
        subprocess.run(command, cwd=HERE.parents[1], check=True)
    return python


def saved(graph):
    """The path of a file with the graph's matrix. The next graph takes its place."""
    if isinstance(graph, nx.Graph):
        graph = nx.to_scipy_sparse_array(graph, weight=None)
    path = f"{_scratch().name}/graph.npz"
    sparse.save_npz(path, graph, compressed=False)
    return path


class Worker(subprocess.Popen):
    def __init__(self, python):
        command = [python, HERE / "release_worker.py"]
        pipe = subprocess.PIPE
        super().__init__(command, stdin=pipe, stdout=pipe, text=True)

    def __call__(self, job, path, **options):
        print(json.dumps([job, path, options]), file=self.stdin, flush=True)
        return json.loads(self.stdout.readline())


@contextmanager
def both_versions():
    """A `Worker` for this code, and one for the release."""
    with Worker(sys.executable) as ours, Worker(release_python()) as theirs:
        yield ours, theirs


def at_once(workers, job, path, **options):
    """Each worker's answer, for jobs that are not timed."""
    with ThreadPoolExecutor() as pool:
        return list(pool.map(lambda ask: ask(job, path, **options), workers))
