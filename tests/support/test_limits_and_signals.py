"""The process's own limits and signals."""

import os
import subprocess
import sys
import sysconfig
import tracemalloc

import pytest
from scipy import sparse

import canonz_nx as cz
from canonz_nx._support import memory

V1 = "30 20 0:26 {root} {point} rw - cgroup cgroup rw,memory"
V2 = "30 20 0:26 {root} {point} rw shared:4 - cgroup2 cgroup2 rw,nsdelegate"
SLURM = {"": "max", "slurm": "900", "slurm/job": "500", "slurm/job/step": "max"}


@pytest.mark.parametrize(
    ("mount", "root", "own", "tree", "limits"),
    [
        (V2, "/", "0::/slurm/job/step", SLURM | {"other": "1"}, [500, 900]),
        (
            V1,
            "/",
            "5:cpu:/other\n4:memory:/slurm/job",
            SLURM | {"other": "1"},
            [500, 900],
        ),
        (V2, "/", "0::/", {"": "700"}, [700]),
        (
            V1,
            "/docker/ab",
            "4:memory:/docker/ab/unit",
            {"": "700", "unit": "6"},
            [6, 700],
        ),
        (V1, "/docker/ab", "4:memory:/", {"": "700"}, [700]),
        (V2, "/", "0::/gone", {"": "max"}, []),
    ],
    ids=["nested", "version 1", "container", "part of a tree", "unseen", "no limit"],
)
def test_limits_come_from_the_own_control_group(
    tmp_path, mount, root, own, tree, limits
):
    name = "memory.max" if mount == V2 else "memory.limit_in_bytes"
    for folder, limit in tree.items():
        (tmp_path / "tree" / folder).mkdir(parents=True, exist_ok=True)
        (tmp_path / "tree" / folder / name).write_text(f"{limit}\n")
    mounts = ["1 0 8:1 / / rw - ext4 /dev/sda rw", mount]
    text = "\n".join(mounts).format(root=root, point=tmp_path / "tree")
    (tmp_path / "mountinfo").write_text(text)
    (tmp_path / "cgroup").write_text(own)
    assert list(memory.control_group_limits(tmp_path)) == limits
    assert not list(memory.control_group_limits(tmp_path / "another system"))


@pytest.mark.parametrize(
    ("mount", "own", "files"),
    [
        (V2, "0::/", {"current": 9, "max": "max", "high": 10}),
        (V1, "4:memory:/", {"usage_in_bytes": 9, "limit_in_bytes": 10}),
    ],
)
def test_what_others_hold_in_the_group_is_not_free(tmp_path, mount, own, files):
    """Of 10 units, 9 are in use, but 3 of those are cached files."""
    unit = 2**40
    for name, value in files.items():
        value = value if value == "max" else value * unit
        (tmp_path / f"memory.{name}").write_text(f"{value}\n")
    (tmp_path / "memory.stat").write_text(
        f"active_file {unit}\ninactive_file {2 * unit}\n"
    )
    (tmp_path / "mountinfo").write_text(mount.format(root="/", point=tmp_path))
    (tmp_path / "cgroup").write_text(own)
    assert [
        round(limit / unit, 1) for limit in memory.control_group_limits(tmp_path)
    ] == [4]


def test_a_huge_sparse_matrix_is_refused_before_it_is_copied(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 2**30)
    matrix = sparse.coo_array(([1, 1], ([0, 1], [1, 0])), shape=(10**8, 10**8))
    tracemalloc.start()
    try:
        with pytest.raises(MemoryError, match="Reading the matrix"):
            cz.significance(matrix)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


def test_a_control_groups_limit_refuses_work(monkeypatch):
    monkeypatch.setattr(memory, "control_group_limits", lambda: [2**60, 1])
    with pytest.raises(MemoryError, match=r"0\.0 GB is available"):
        memory.require_memory(2**27, "This", "")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("loading", ["numpy", "argparse"])
@pytest.mark.parametrize(
    "command",
    [
        [os.path.join(sysconfig.get_path("scripts"), "canonz")],
        [sys.executable, "-m", "canonz_nx", "--seed", "1"],
        [sys.executable, "-c", "import canonz_nx.cli"],
    ],
    ids=["script", "module", "a user's import"],
)
def test_ctrl_c_during_start_up(tmp_path, command, loading):
    (tmp_path / "sitecustomize.py").write_text(f"""if True:
        import signal, sys
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def interrupt(event, details):
            if event == "import" and details[0] == {loading!r}:
                signal.raise_signal(signal.SIGINT)
        sys.addaudithook(interrupt)
    """)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    if "-c" in command:
        assert "KeyboardInterrupt" in run.stderr
    else:
        assert (run.returncode, run.stderr) == (130, "canonz: interrupted\n")


def test_nothing_heavy_is_loaded_before_it_is_needed():
    code = """if True:
        import sys, networkx as nx, canonz_nx as cz
        def loaded(*names): print(*(name in sys.modules for name in names))
        loaded("scipy.sparse", "canonz_nx.community", "canonz_nx.files")
        print("significance" in dir(nx.community), set(cz.__all__) <= set(dir(cz)))
        nx.community.significance(nx.karate_club_graph(), n_samples=1)
        loaded("canonz_nx.files", "scipy.optimize", "scipy.spatial")
        names = cz.community.__all__
        print(all(getattr(nx.community, n) is getattr(cz, n) for n in names))
    """
    lines = subprocess.check_output(
        [sys.executable, "-c", code], text=True
    ).splitlines()
    assert lines == ["False False False", "True True", "False False False", "True"]
