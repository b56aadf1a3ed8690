"""Other packages that fit, sample or test against the configuration model."""

import contextlib
import importlib.util
import io
import multiprocessing
import os
import signal
import tempfile
import warnings

import networkx as nx
from networks import main_part
from timing import report, seconds, seconds_per_draw

import canonz_nx as cz

TIME_LIMIT = 120
N_DRAWS = 5


def _nemtropy(graph, send):
    from NEMtropy import UndirectedGraph

    def fit(edges):
        model = UndirectedGraph(edgelist=edges)
        model.solve_tool(model="cm_exp", method="newton", initial_guess="degrees_minor")
        return model

    edges = list(nx.convert_node_labels_to_integers(graph).edges)
    model = fit(edges)  # the first call compiles
    send(seconds(fit, edges))
    with tempfile.TemporaryDirectory() as folder:
        options = {"cpu_n": 1, "output_dir": f"{folder}/", "seed": 1}
        model.ensemble_sampler(1, **options)
        send(seconds(model.ensemble_sampler, N_DRAWS, **options) / N_DRAWS)


def _cpnet(graph, send):
    import cpnet

    algorithm = cpnet.KM_config()
    algorithm.detect(graph)  # the first call compiles
    found = algorithm.get_pair_id(), algorithm.get_coreness()
    send(
        seconds(cpnet.qstest, *found, graph, algorithm, num_of_rand_net=N_DRAWS)
        / N_DRAWS
    )


def _quietly(peer, graph, pipe):
    os.setpgrp()  # so that the peer's own workers can be ended with it
    with (
        warnings.catch_warnings(action="ignore"),
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        try:
            peer(graph, pipe.send)
        except Exception as error:  # a peer's failure is a finding, not ours
            pipe.send(f"failed with {error!r}")


def compare(package, peer, graph, ours, least=None):
    """Report each of the peer's times as it arrives. `least` is a target ratio."""
    if importlib.util.find_spec(package) is None:
        report(package, "not installed; it is in the 'benchmark' extra")
        return
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_quietly, args=(peer, graph, sender))
    process.start()
    try:
        for what, spent in ours.items():
            theirs = (
                receiver.recv() if receiver.poll(TIME_LIMIT) else f"over {TIME_LIMIT} s"
            )
            if isinstance(theirs, str):
                report(f"{package}, {what}", f"{theirs}; ours {spent * 1e3:.1f} ms")
                return
            figure = f"{spent * 1e3:.1f} ms against {theirs * 1e3:.0f} ms"
            figure += f", {theirs / spent:.0f} times faster"
            met = theirs >= (least or 0) * spent
            report(f"{package}, {what}", figure, least and f"at least {least}", met)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()


def peers(data):
    """The blogs, against NEMtropy's fit and sampler and cpnet's test."""
    graph = nx.Graph(main_part(data, "blogs"))
    null = cz.nulls.Configuration().fit(graph)
    ours = {
        "fit": seconds(cz.nulls.Configuration().fit, graph),
        "a sampled graph": seconds(null.sample, 1),
    }
    compare("NEMtropy", _nemtropy, graph, ours)
    spent = seconds_per_draw(graph, 19, 0, pattern="core_periphery(2)")
    compare("cpnet", _cpnet, graph, {"a core-periphery draw and its search": spent})
