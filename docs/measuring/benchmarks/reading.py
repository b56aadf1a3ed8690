"""From a large list of edges to the fitted null, against igraph's reader alone."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import in_own_process, report, seconds

N_NODES, N_EDGES = 10**6, 5 * 10**6

# Each runs in a new process, and prints its seconds and its peak of memory.
MEASURED = """
import sys, time
from peak import peak_bytes
began = time.perf_counter()
{}
spent = time.perf_counter() - began
print(spent, peak_bytes())
"""
# The command itself, with its imports, ended where its search would begin.
OURS = """
from canonz_nx.cli import main
from canonz_nx.nulls import Configuration

class Fitted(BaseException):
    pass

def fit_and_stop(self, network, fit=Configuration._fit):
    fit(self, network)
    raise Fitted

Configuration._fit = fit_and_stop
try:
    sys.exit(main([sys.argv[1]]) or "the null was never fitted")
except Fitted:
    pass
"""
THEIRS = """
import igraph
began = time.perf_counter()
igraph.Graph.Read_Ncol(sys.argv[1], directed=False)
"""
FORMS = {
    "numbers": "%d %d",
    "names": "user_%07d\tuser_%07d",
    "weights": "%d %d %.17g",
}


def save_edges(path, form):
    rng = np.random.default_rng(0)
    columns = [*rng.integers(N_NODES, size=(2, N_EDGES)), rng.random(N_EDGES) + 1]
    np.savetxt(path, np.column_stack(columns[: form.count("%")]), form)


def measured(code, path):
    command = [sys.executable, "-c", MEASURED.format(code), path]
    printed = subprocess.check_output(command, cwd=Path(__file__).parent)
    return map(float, printed.split())


def reading(_data):
    """The command line, from 5 million random edges to the fitted null. Needs Linux."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        for name, form in FORMS.items():
            in_own_process(save_edges, path, form)
            (ours, peak), (theirs, _) = measured(OURS, path), measured(THEIRS, path)
            report(
                f"{name}, {path.stat().st_size / 1e6:.0f} MB",
                f"{ours:.1f} s and {peak / 1e9:.2f} GB, against {theirs:.1f} s "
                f"for Read_Ncol, a ratio of {ours / theirs:.2f}",
                "no slower, under 1 GB",
                ours <= theirs and peak < 1e9,
            )


def start_up(_):
    """Importing the package, against importing networkx, each in a new process."""

    def seconds_for(code):
        command = [sys.executable, "-c", code]
        return min(seconds(subprocess.check_call, command) for _ in range(9))

    theirs = seconds_for("import networkx")
    first_test = "canonz_nx.significance(networkx.karate_club_graph(), n_samples=1)"
    for name, code, most in (
        ("import", "import canonz_nx", 2),
        ("import and a first test", f"import canonz_nx, networkx; {first_test}", None),
    ):
        ours = seconds_for(code)
        figures = f"{ours:.2f} s against {theirs:.2f} s, {ours / theirs:.1f} times"
        if most:
            report(name, figures, f"at most {most}", ours <= most * theirs)
        else:
            report(name, figures)
