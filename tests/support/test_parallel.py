import os
import random
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import joblib
import networkx as nx
import numpy as np
import pytest
from joblib.externals.loky import get_reusable_executor
from oracles import with_weights

import canonz_nx as cz
from canonz_nx._search.restart import Restart
from canonz_nx._support.workers import run_in_order

GRAPH = nx.barabasi_albert_graph(200, 3, seed=1)


@pytest.mark.parametrize(
    "options",
    [{}, {"sampler": "bernoulli"}, {"stop_after": 3}, {"null": cz.nulls.RDPG(1)}],
    ids=str,
)
def test_the_number_of_jobs_changes_nothing(options):
    one, *others = (
        cz.significance(GRAPH, n_samples=25, restarts=5, seed=1, n_jobs=n, **options)
        for n in (1, 2, 5)
    )
    assert all(other.to_dict() == one.to_dict() for other in others)


@pytest.mark.slow
def test_the_hash_seed_changes_nothing():
    code = (
        "import networkx as nx, canonz_nx as cz;"
        "G = nx.les_miserables_graph();"
        "print(cz.significance(G, 3, n_samples=5, seed=1).to_dict())"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert first == second


@pytest.mark.parametrize(
    "seed",
    [
        None,
        -5,
        2**80,
        np.int64(3),
        random.Random(1),
        random,
        np.random,
        np.random.RandomState(1),
        np.random.default_rng(1),
    ],
    ids=lambda seed: type(seed).__name__,
)
def test_any_seed_is_recorded_as_an_int_that_repeats_the_run(karate, seed):
    first = cz.significance(karate, n_samples=5, seed=seed)
    again, other = (
        cz.significance(karate, n_samples=5, seed=first.seed + i) for i in (0, 1)
    )
    assert type(first.seed) is int
    assert first.to_dict() == again.to_dict()
    assert first.null_distribution.tolist() != other.null_distribution.tolist()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize(
    "call",
    [
        partial(cz.zmod_partition, sweeps=10**9),
        partial(cz.zmod_partition, restarts=10**9),
        partial(cz.significance, n_samples=10**8),
        partial(
            cz.partition_significance,
            partition=np.arange(200) % 2,
            origin="detected",
            sweeps=10**9,
        ),
    ],
    ids=["sweeps", "restarts", "draws", "a draw's search"],
)
def test_ctrl_c_ends_endless_work_and_its_threads(call, n_jobs):
    before = set(threading.enumerate())
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call(GRAPH, n_jobs=n_jobs)
    finally:
        signal.signal(signal.SIGINT, handler)
    for thread in set(threading.enumerate()) - before:
        if "canonz" in thread.name or "worker" in thread.name:
            thread.join(60)
            assert not thread.is_alive()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize(
    "backend", ["sequential", "threading", "multiprocessing", "loky"]
)
def test_every_backend_gives_the_same_numbers(backend, n_jobs):
    def records():
        options = {"n_samples": 12, "seed": 1}
        return [
            cz.significance(GRAPH, stop_after=4, **options).to_dict(),
            cz.significance(arcs, weight="weight", restarts=1, **options).to_dict(),
            cz.significance(GRAPH, 3, dense, restarts=1, **options).to_dict(),
            cz.partition_significance(
                GRAPH,
                None,
                origin=lambda G: [random.randrange(2) for _ in G],
                **options,
            ).to_dict(),
        ]

    dense = cz.nulls.Fixed(cz.nulls.Configuration().fit(GRAPH).probabilities())
    arcs = with_weights(nx.gnm_random_graph(40, 300, seed=1, directed=True))
    expected = records()
    # Every array travels as a large one does: mapped, and read-only.
    with joblib.parallel_config(backend=backend, n_jobs=n_jobs, max_nbytes=0):
        assert records() == expected
    get_reusable_executor().shutdown()


@pytest.mark.parametrize(
    ("config", "n_jobs", "most"),
    [
        ({"n_jobs": 1}, -1, 1),
        ({"backend": "sequential"}, -1, 1),
        ({"backend": "threading", "n_jobs": 1}, -1, 1),
        ({"n_jobs": 3}, -2, 2),
        ({"n_jobs": 2}, None, 2),
        ({"n_jobs": -7}, -1, 2),
        ({}, None, 1),
        ({"n_jobs": 1}, 2, 2),
    ],
    ids=str,
)
def test_a_limit_on_cores_binds_the_search_and_the_draws(
    monkeypatch, config, n_jobs, most
):
    def noting_the_thread(name):
        original = getattr(Restart, name)

        def method(self, *arguments):
            threads[stage].add(threading.get_ident())
            time.sleep(0.002)
            return original(self, *arguments)

        monkeypatch.setattr(Restart, name, method)

    monkeypatch.setattr(joblib, "cpu_count", lambda: 8)
    noting_the_thread("from_nodes")
    threads, graph = {"search": set(), "draws": set()}, nx.karate_club_graph()
    with joblib.parallel_config(**config):
        stage = "search"
        cz.zmod_partition(graph, restarts=24, n_jobs=n_jobs)
        stage = "draws"
        cz.partition_significance(
            graph, "club", origin="detected", n_samples=24, n_jobs=n_jobs
        )
    assert [len(used) for used in threads.values()] == [most, most]


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


dask_test = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::DeprecationWarning"
)


@dask_test
@pytest.mark.parametrize("options", [{}, {"stop_after": 4}], ids=str)
def test_a_dask_cluster_gives_the_same_numbers(client, options):
    expected = cz.significance(GRAPH, n_samples=60, seed=1, n_jobs=1, **options)
    before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    with joblib.parallel_config(backend="dask"):
        result = cz.significance(GRAPH, n_samples=60, seed=1, **options)
    assert result.to_dict() == expected.to_dict()
    assert (
        client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
        > before + 1
    )


@dask_test
def test_a_simulated_null_and_its_errors_travel(client):
    def generate(G, seed):
        return nx.gnm_random_graph(len(G), G.number_of_edges(), seed)

    def failing(G, seed):
        raise NotImplementedError("mine")

    class Odd(Exception):
        def __init__(self, first, second):
            super().__init__(first + second)

    def failing_oddly(G, seed):
        raise Odd("mi", "ne")

    def run(null, **options):
        graph, options = nx.ring_of_cliques(6, 8), {"seed": 1} | options
        tree = cz.community_tree(graph, null, **options)
        test = cz.significance(graph, 2, null, n_samples=9, **options)
        return tree.to_dict(), test.to_dict()

    expected = run(cz.nulls.Simulated(generate), n_jobs=1)
    with joblib.parallel_config(backend="dask"):
        assert run(cz.nulls.Simulated(generate)) == expected
        with pytest.raises(NotImplementedError, match=r"^mine$"):
            cz.significance(GRAPH, 2, cz.nulls.Simulated(failing), n_samples=9)
        with pytest.raises(RuntimeError, match="Odd: mine"):
            cz.significance(GRAPH, 2, cz.nulls.Simulated(failing_oddly), n_samples=9)


@dask_test
@pytest.mark.parametrize("null", ["configuration", "erdos_renyi", "same_edges"])
def test_weights_and_directions_travel_to_the_cluster(client, null):
    graph = with_weights(nx.gnm_random_graph(40, 300, seed=1, directed=True))
    options = {"weight": "weight", "n_samples": 6, "restarts": 1, "seed": 1}
    expected = cz.significance(graph, "cycle", null, n_jobs=1, **options)
    with joblib.parallel_config(backend="dask"):
        result = cz.significance(graph, "cycle", null, **options)
    assert result.to_dict() == expected.to_dict()


@dask_test
def test_a_tree_grows_the_same_on_the_cluster(client, monkeypatch):
    monkeypatch.setattr("canonz_nx._tree.scheduler._WORK_TO_SHARE", 3000)
    graph = nx.planted_partition_graph(8, 30, 0.4, 0.02, seed=1)
    expected = cz.community_tree(graph, seed=1, n_jobs=1)
    before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    with joblib.parallel_config(backend="dask"):
        assert cz.community_tree(graph, seed=1).to_dict() == expected.to_dict()
    assert (
        client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > before
    )


@dask_test
def test_a_limit_of_one_keeps_the_work_off_the_cluster(client):
    before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    with joblib.parallel_config(backend="dask", n_jobs=1):
        cz.significance(GRAPH, n_samples=9)
    after = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    assert after == before


@pytest.mark.slow
@dask_test
@pytest.mark.parametrize(("size", "limit"), [(1, -1), (4, 2)])
def test_a_cluster_of_any_size_works_within_a_limit(size, limit, tmp_path):
    def origin(graph, seed):
        return nx.community.louvain_communities(graph, seed=seed)

    def task(index, stop):
        (mark := tmp_path / str(index)).touch()
        time.sleep(0.03)
        running = len(os.listdir(tmp_path))
        mark.unlink()
        return running

    distributed, seen = pytest.importorskip("distributed"), []
    options = {"origin": origin, "n_samples": 9, "seed": 1}
    expected = cz.partition_significance(GRAPH, None, **options)
    with (
        distributed.Client(
            processes=False,
            n_workers=1,
            threads_per_worker=size,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            set_as_default=False,
        ) as small,
        joblib.parallel_config(backend="dask", client=small, n_jobs=limit),
    ):
        result = cz.partition_significance(GRAPH, None, **options)
        run_in_order(task, 12, 1, -1, lambda running: seen.append(running) or True)
    assert result.to_dict() == expected.to_dict()
    assert (len(seen), max(seen) <= abs(limit)) == (12, True)


@pytest.mark.slow
@dask_test
def test_the_task_is_sent_once_and_results_do_not_pile_up(client):
    class Task:
        times_sent = 0

        def __reduce__(self):
            Task.times_sent += 1
            return partial, (lambda index, stop: index,)

        def __call__(self, index, stop):
            raise AssertionError("ran in the client")

    def run(count):
        Task.times_sent, seen, held = 0, [], []

        def take(index):
            seen.append(index)
            held.append(len(client.futures))
            return True

        with joblib.parallel_config(backend="dask"):
            run_in_order(Task(), count, 1, -1, take)
        assert seen == list(range(count))
        return Task.times_sent, max(held)

    (sent_for_one, _), (sent_for_many, most_held) = run(1), run(150)
    assert sent_for_many == sent_for_one
    assert most_held < 30


@pytest.mark.slow
@dask_test
def test_a_worker_lost_mid_run_changes_nothing(client):
    options = {"n_samples": 300, "restarts": 3, "seed": 1}
    expected = cz.significance(GRAPH, **options)

    def kill_the_holder_of_the_task():
        while not (
            held := [w for key, w in client.who_has().items() if "canonz" in key and w]
        ):
            time.sleep(0.01)
        time.sleep(0.2)
        victims.append(pids[held[0][0]])
        os.kill(victims[0], signal.SIGKILL)

    pids, victims = client.run(os.getpid), []
    threading.Thread(target=kill_the_holder_of_the_task, daemon=True).start()
    with joblib.parallel_config(backend="dask"):
        result = cz.significance(GRAPH, **options)
    assert len(victims) == 1
    assert result.to_dict() == expected.to_dict()
