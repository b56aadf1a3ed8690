"""Timing and reporting that all the benchmarks share."""

import importlib
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import canonz_nx as cz

missed = []


def seconds(function, *args, **kwargs):
    began = time.perf_counter()
    function(*args, **kwargs)
    return time.perf_counter() - began


def side_by_side(*contenders, rounds=5):
    """Each one's median of what it returns. Taking turns evens out any drift."""
    turns = [[contender(seed) for contender in contenders] for seed in range(rounds)]
    return [median(column) for column in zip(*turns, strict=True)]


def seconds_per_draw(graph, n_samples, seed, **options):
    """A whole test on one core, with reading and fitting, shared among its searches."""
    spent = seconds(
        cz.significance, graph, n_samples=n_samples, seed=seed, n_jobs=1, **options
    )
    return spent / (n_samples + 1)


def in_own_process(function, *args):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *args).result()


def compiled(name):
    """A Cython module of this folder."""
    import pyximport

    with tempfile.TemporaryDirectory() as folder:
        importers = pyximport.install(build_dir=folder)
        module = importlib.import_module(name)
        pyximport.uninstall(*importers)
    return module


def report(what, figure, target=None, met=True):
    verdict = "" if target is None else f"  [{target}: {'met' if met else 'MISSED'}]"
    print(f"  {what}: {figure}{verdict}", flush=True)
    if not met:
        missed.append(what)
