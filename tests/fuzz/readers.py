"""Fuzz the file readers with atheris, one after another.

    pip install ".[fuzz]" && python tests/fuzz/readers.py [--seconds N] [READER ...]

A reader fails if it raises anything but a ValueError of one line that names the file,
warns of anything but a FileNotice, takes 10 s on an input, or needs 1 GB. The input is
then saved in the current folder. Its first byte picks the options.
"""

import argparse
import io
import subprocess
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import atheris

FILES = Path(__file__).parents[1] / "files"
TABLES = ("*.csv", "*.txt", "*.dat", "*.edges", "*.adjlist", "*.edgelist", "*.tgf")
# The samples that each reader starts from, as patterns of files or as bytes.
SEEDS = {
    "table": TABLES,
    "nodes": (b"id,age\n1,5\n2.0,NA\n", b'Ada;"1,5"\nBen;x\n'),
    "pajek": (
        "*.net",
        b'*Vertices 3 1\n1 "a" 1 2\n*Matrix :1 "r"\n1 2\n'
        b"*Arcslist\n2: 1 2 3\n*Arcs\n1 2 5",
    ),
    "dl": (
        "*.dl",
        b"dl nr=2 nc=2 nm=2 format=edgelist2 labels embedded data:\na x 2\n!\nb y",
        b"dl n=3 format=lowerhalf diagonal=absent labels: a b c data: 1 0 1",
        b'dl n=2 title="t" format=nodelist1b data:\n1 2\n0',
    ),
    "mtx": ("*.mtx", b"%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n"),
    "sif": ("*.sif",),
    "json": (
        "*.json",
        "*.cyjs",
        b'{"options": {"type": "mixed"}, "nodes": [{"key": 1.0, "attributes": {}}],'
        b' "edges": [{"source": 1, "target": 1, "undirected": true}]}',
    ),
    "tntp": ("*.tntp",),
    "gml": (
        b'graph [ directed 1 node [ id 1 label "a" graphics [ x 1 y NaN ] ]'
        b" node [ id 2 ] edge [ source 1 target 2 value 1e-05 ] ]",
    ),
    "graphml": ("*.graphml",),
    "gexf": ("*.gexf",),
    "points": ("*.csv", "*.txt", "*.eigenvec"),
    "series": ("*.csv", "*.txt"),
    "archive": ("*.zip",),
    "binary": ("*.npz", "*.xlsx"),
}
ANY_FORMAT = [{}, {"directed": True, "weight": "weight"}, {"weight": "count"}]
ANY_FORMAT.append({"largest_component": True})
FOR_TABLES = [
    {"shape": "matrix"},
    {"shape": "matrix", "two_mode": True, "header": True, "row_names": True},
    {"shape": "adjacency_list"},
    {"shape": "edges", "header": False},
    {"two_mode": True},
    {"weight": "weight", "decimal": ",", "row_names": True},
    {"columns": (1, 2), "missing": ""},
    {"weight": 2, "header": True},
    {"delimiter": "space", "exact_names": True},
    {"weight": "w", "recode": {"y": 1, "n": -1}, "missing": ["?", "-9"]},
]
FOR_DATA = [{}, {"missing": "-99.99"}, {"columns": ["1:3"]}, {"long": [0, 1, 3]}]
FOR_DATA += [{"header": False, "decimal": ","}, {"row_names": True, "as_is": True}]
OF_TEXT = ("table", "points", "series")


def _head(path):
    """Whole lines, and few enough columns to leave room for many rows."""
    lines = [
        b",".join(line.split(b",")[:14]) for line in path.read_bytes().split(b"\n")
    ]
    return b"\n".join(lines[:30])[:4096]


def seeds(reader):
    for seed in SEEDS[reader]:
        if isinstance(seed, bytes):
            yield seed
        else:
            yield from (
                _head(path) if reader in OF_TEXT else path.read_bytes()
                for path in sorted(FILES.glob(f"*/{seed}"))
            )
    if reader == "binary":
        import numpy as np

        for array in (np.eye(3), np.array([["a", "b"], ["b", "c"]])):
            np.save(buffer := io.BytesIO(), array)
            yield buffer.getvalue()


def mutate_member(data, max_size, seed):
    """Change a member of an archive, or else only its checksum would fail."""
    try:
        with zipfile.ZipFile(io.BytesIO(data[1:])) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = list(members)[seed // 4 % len(members)]
    except Exception:
        return atheris.Mutate(data, max_size)
    if seed % 4 == 0:
        return atheris.Mutate(data, max_size)
    members[name] = atheris.Mutate(members[name], len(members[name]) + 64)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return (data[:1] + buffer.getvalue())[:max_size]


def fuzz(reader, seconds, folder):
    with atheris.instrument_imports(include=["canonz_nx.files", "canonz_nx._intake"]):
        from canonz_nx import tables
        from canonz_nx.files import FileNotice, _source, read_graph

    # Small limits, so that an input within them must be quick.
    _source.MAX_BYTES, _source.MAX_ITEMS, _source.MAX_DECLARED = 2**22, 10**5, 10**4
    path = folder / ("input.zip" if reader == "archive" else "input")
    corpus = folder / "corpus"
    choices = ANY_FORMAT + FOR_TABLES * (reader in ("table", "binary"))
    if reader in ("points", "series"):
        choices = [*FOR_DATA, {"scale" if reader == "points" else "returns": True}]
    corpus.mkdir()
    for number, seed in enumerate(seeds(reader)):
        for choice in range(len(choices)):
            (corpus / f"{number}-{choice}").write_bytes(bytes([choice]) + seed)
    (folder / "edges").write_text("from,to\n1,2\nAda,Ben\n")

    def read(data):
        path.write_bytes(data[1:])
        options = choices[data[0] % len(choices)] if data else {}
        with warnings.catch_warnings(action="error"):
            warnings.simplefilter("ignore", FileNotice)
            try:
                if reader == "nodes":
                    read_graph(
                        folder / "edges", nodes=path, drop_unlisted=bool(options)
                    )
                elif reader in ("points", "series"):
                    getattr(tables, f"read_{reader}")(path, **options)
                elif reader in ("table", "archive", "binary"):
                    read_graph(path, **options)
                else:
                    read_graph(path, format=reader, **options)
            except ValueError as error:
                if not str(error).startswith(str(folder)) or "\n" in str(error):
                    raise

    limits = [f"-max_total_time={seconds}", "-timeout=10", "-rss_limit_mb=1000"]
    is_zip = reader in ("archive", "binary")
    mutator = {"custom_mutator": mutate_member} if is_zip else {}
    words = [
        sys.argv[0],
        str(corpus),
        *limits,
        f"-artifact_prefix={reader}-",
        "-verbosity=0",
    ]
    atheris.Setup([*words, "-print_final_stats=1"], read, **mutator)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("readers", nargs="*", help=f"any of: {', '.join(SEEDS)}")
    parser.add_argument("--seconds", type=int, default=120, help="for each reader")
    parser.add_argument("--in-folder", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.readers) - set(SEEDS):
        parser.error(f"there is no reader named {', '.join(sorted(unknown))}")
    if arguments.in_folder:  # atheris ends the process, so each reader has its own
        fuzz(arguments.readers[0], arguments.seconds, arguments.in_folder)
    failed = []
    for reader in arguments.readers or SEEDS:
        with tempfile.TemporaryDirectory() as folder:
            options = [f"--seconds={arguments.seconds}", f"--in-folder={folder}"]
            if subprocess.call([sys.executable, __file__, reader, *options]):
                failed.append(reader)
        print(f"{reader}: {'FAILED' if reader in failed else 'passed'}", flush=True)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
