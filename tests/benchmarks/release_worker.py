"""Does jobs for `release.py`, with whichever canonz_nx its Python has.

Each line of input is a job in JSON, and each gets one line in reply.
"""

import json
import sys
import time

from peak import peak_bytes
from scipy import sparse

import canonz_nx as cz


def test(graph, **options):
    began = time.perf_counter()
    result = cz.significance(graph, n_jobs=1, **options)
    return {
        "seconds": (time.perf_counter() - began) / (1 + len(result.null_distribution)),
        "pvalue": result.pvalue,
        "peak": peak_bytes(),
    }


def scores(graph, n_seeds, **options):
    seeds = range(n_seeds)
    return [cz.zmod_partition(graph, seed=s, n_jobs=1, **options).score for s in seeds]


for line in sys.stdin:
    job, path, options = json.loads(line)
    answer = {"test": test, "scores": scores}[job](sparse.load_npz(path), **options)
    print(json.dumps(answer), flush=True)
