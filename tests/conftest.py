import os
import sys
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None
)
settings.load_profile("seeded")

os.environ["MPLBACKEND"] = "agg"
# The tests fit many tiny nulls, on which linear algebra threads only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_make_parametrize_id(val):
    """Short names. Archives hold the time, and all workers must agree on the names."""
    if isinstance(val, bytes):
        return "bytes"
    return ascii(val[:40])[1:-1] if isinstance(val, str) else None


@pytest.fixture(scope="session")
def data():
    """The folder of real networks, which the project does not ship."""
    if not DATA.is_dir():
        pytest.skip(f"the real networks are not in {DATA}")
    return DATA


@pytest.fixture
def karate():
    return nx.karate_club_graph()


# From an independent implementation: the best Z, the group sizes, and the p-values of
# 999 Bernoulli and conditioned draws. Those with unassigned nodes and the conditioned
# repulsive one are our own, since its search missed some draws' best partitions.
KARATE_CASES = [
    ("assortative(2)", 12.141948, [17, 17], (0.001, 0.001)),
    ("assortative(2, unassigned=True)", 8.787992, [15, 13, 6], (0.060, 0.021)),
    ("bipartite", 7.222300, [21, 13], (0.80, 0.98)),
    ("repulsive", 2.698655, [2, 32], (0.85, 0.13)),
    ("core_periphery(2)", 13.689140, [6, 9, 9, 10], (0.002, 0.001)),
    ("single_community", 5.548061, [5, 29], (0.26, 0.20)),
    ("core_periphery", 4.179778, [25, 9], (1.0, 1.0)),
]


@pytest.fixture(params=KARATE_CASES, ids=lambda case: case[0])
def karate_case(request):
    return request.param


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
