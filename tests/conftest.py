from pathlib import Path

import networkx as nx
import pytest
from hypothesis import settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None
)
settings.load_profile("seeded")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    """The folder of real networks, which the project does not ship."""
    if not DATA.is_dir():
        pytest.skip(f"the real networks are not in {DATA}")
    return DATA


@pytest.fixture
def karate():
    return nx.karate_club_graph()
