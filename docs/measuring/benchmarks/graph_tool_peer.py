"""For each line read, fit one of graph-tool's models, or give one of its networks.

graph-tool is not on PyPI, so this runs under whichever Python has it.
"""

import json
import sys
import time

import graph_tool
from graph_tool import collection, inference

for line in sys.stdin:
    job = json.loads(line)
    if "network" in job:
        graph = collection.data[job["network"]]
        print(json.dumps(graph.get_edges([graph.ep.value]).tolist()), flush=True)
        continue
    graph_tool.seed_rng(job["seed"] + 1)
    graph = graph_tool.Graph(directed=False)
    graph.add_vertex(job["n"])
    graph.add_edge_list(job["edges"])
    model = inference.PPBlockState if job["planted"] else inference.BlockState
    began = time.perf_counter()
    state = inference.minimize_blockmodel_dl(graph, state=model)
    spent = time.perf_counter() - began
    print(json.dumps([state.get_blocks().a.tolist(), spent]), flush=True)
