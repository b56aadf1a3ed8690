"""Run every example in the README, the docs and the docstrings."""

import doctest
import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest
from manual import examples_in, run_example
from PIL import Image
from scipy import stats

import canonz_nx as cz

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return examples_in(page.read_text(encoding="utf-8"))


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[] if page.parent == ROOT else pytest.mark.slow)
        for page in filter(examples, PAGES)
    ],
    ids=lambda page: page.name,
)
def test_examples_run_and_print_what_the_page_says(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, code, expected in examples(page):
        printed = run_example(language, code, namespace, capsys)
        assert printed == expected or not expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(
        r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")
    )
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            slugs = [
                re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles
            ]
            assert anchor in slugs, name


def test_docstrings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = pkgutil.walk_packages(cz.__path__, "canonz_nx.")
    names = ["canonz_nx", *(m.name for m in found if "._ext" not in m.name)]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.failed for result in results) == 0
    assert results[names.index("canonz_nx.community")].attempted > 15


def run_script(name, *arguments):
    (script,) = (ROOT / "docs").rglob(name)
    command = [sys.executable, script, *arguments]
    return subprocess.check_output(command, text=True, encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "files", "figure"),
    [
        ("paper_synthetic.py", [], "synthetic.png"),
        ("power.py", [], "power.png"),
        ("side_by_side.py", [], "side_by_side.png"),
        ("paper_karate.py", [], "karate_patterns.png"),
        ("blogs_tree.py", ["polblogs.gml"], "blogs_tree.png"),
        ("paper_blogs.py", ["polblogs.gml"], "blogs.png"),
        (
            "airlines.py",
            ["openflights-routes.dat", "openflights-airports.dat"],
            "airlines.png",
        ),
        (
            "primary_school.py",
            ["primaryschool_contacts.tsv", "primaryschool_metadata.tsv"],
            "primary_school.png",
        ),
        (
            "faculty_hiring.py",
            ["cs_hiring_edges.dat", "cs_hiring_nodes.tsv"],
            "faculty_hiring.png",
        ),
        ("pollinators.py", ["memmott1999.csv"], "pollinators.png"),
        ("bitcoin.py", ["bitcoin_alpha.csv"], "bitcoin.png"),
        ("cell_lines.py", ["cell_lines_pcs.csv"], "cell_lines.png"),
        ("stocks.py", ["stocks_returns.csv.gz", "stocks_sectors.csv"], "stocks.png"),
    ],
)
def test_scripts_draw_their_figures(script, files, figure, tmp_path, request):
    paths = [request.getfixturevalue("data") / name for name in files]
    run_script(script, *paths, "--quick", "--figures", tmp_path)
    with Image.open(tmp_path / figure) as image:
        assert len(image.getcolors()) > 20


@pytest.mark.slow
def test_the_calibration_script_has_the_rows_of_its_page():
    printed = run_script("calibration.py", "--sizes", "50", "--share", "0.001")
    page = (ROOT / "docs" / "calibration.md").read_text(encoding="utf-8")
    cases = {line.split(" | ")[0] for line in printed.splitlines()[1:]}
    assert len(cases) == 65
    assert all(case in page for case in cases)


@pytest.mark.slow
def test_the_calibration_on_data_has_the_rows_of_its_page():
    printed = run_script("calibration_data.py", "--share", "0.001")
    page = (ROOT / "docs" / "calibration.md").read_text(encoding="utf-8")
    rows = [line.split(" | ")[0] for line in printed.splitlines()]
    assert len(rows) == 38 and all(f"{row} |" in page for row in rows)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("what", "sizes", "n_rows"), [("signs", ["50"], 24), ("space", ["50", "500"], 19)]
)
def test_a_further_calibration_has_the_rows_of_its_page(what, sizes, n_rows):
    printed = run_script(f"calibration_{what}.py", "--share=0.001", "--sizes", *sizes)
    page = (ROOT / "docs" / "calibration.md").read_text(encoding="utf-8")
    rows = [line.split(" | ")[0] for line in printed.splitlines()]
    assert len(rows) == n_rows and all(f"{row} |" in page for row in rows)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "arguments", "n_rows"),
    [
        ("calibration_patches.py", ["--share=0.001", "--sizes", "300", "--forms"], 14),
        ("calibration_sizes.py", ["--graphs=1"], 18),
    ],
)
def test_a_calibration_of_the_defaults_has_the_rows_of_its_page(
    script, arguments, n_rows
):
    page = (ROOT / "docs" / "calibration.md").read_text(encoding="utf-8")
    rows = [
        line.split(" | ")[0] for line in run_script(script, *arguments).splitlines()
    ]
    assert len(rows) == n_rows and all(f"{row} |" in page for row in rows)


@pytest.mark.slow
def test_the_table_of_generators_has_them_all():
    page = (ROOT / "docs" / "calibration.md").read_text(encoding="utf-8")
    names = re.findall("`[^`]+`", run_script("every_generator.py", "--graphs=1"))
    assert len(names) > 110 and all(name in page for name in names)


@pytest.mark.slow
def test_the_export_for_block_models(data, tmp_path):
    run_script("paper_block_models.py", "export", data / "polblogs.gml", tmp_path)
    assert len(cz.read_graph(tmp_path / "rank_2_draw.graphml")) == 1222


@pytest.mark.slow
def test_the_zoo_has_the_rows_of_its_page():
    printed = run_script("zoo.py", "--graphs", "1")
    page = (ROOT / "docs" / "calibration.md").read_text(encoding="utf-8")
    rows = [line.split(" | ")[0] for line in printed.splitlines()]
    assert len(rows) > 50 and all(f"{row} |" in page for row in rows)


def test_each_kind_in_the_zoo_holds_its_level_or_is_owned_up_to():
    page, power = (
        (ROOT / "docs" / name).read_text(encoding="utf-8")
        for name in ("calibration.md", "power.md")
    )
    table = page.split("## Data as users make it")[1].split("\n## ")[0]
    rows = re.findall(
        r"^\| (.+?) \| (\d+) \| ([\d.]+)% \|([ \d.]*)%? ?\| ([\d.]+)%", table, re.M
    )
    assert len(rows) > 50
    for name, count, yes, split, cautioned in rows:
        # Among this many rates, chance passes such a bound in one table of twenty.
        most = stats.binom.isf(0.05 / 100, int(count), [0.05, 0.01]) / int(count)
        # A caution that is measured against the draws comes only with a yes.
        yes_holds = float(yes) <= 100 * most[0] or cautioned == yes
        holds = yes_holds and float(split.strip() or 0) <= 100 * most[1]
        assert holds or float(cautioned) == 100 or name in power, name
