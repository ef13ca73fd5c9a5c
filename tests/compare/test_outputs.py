import csv
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from threading import Event

import pytest
from markdown_it import MarkdownIt
from playwright.sync_api import sync_playwright

from cabp.cli.compare import main
from cabp_compare.analysis.comparison import Comparison
from cabp_compare.store.folder import Store, SweepRecord
from cabp_compare.study.conduct import report
from cabp_compare.study.request import Audience
from cabp_compare.tables.contents import value_tables
from cabp_compare.tables.terminal import table_lines
from cabp_core.result import StopReason
from cabp_instances.locate import load_instance
from sweeps import PATH, add, planned, program, result_of

SCRIPT = "</th><script>document.title='x'</script><img src=x>"
MARKUP = "*a* _b_ [c](d) `e` | <i>f</i> &amp; ~~g~~ [red]h"
TEX = r'[x] \input{no} $_^~%&#" -- é ß 東 `'
FORMULA = "=1+1"
ESCAPE = "a\x1b[2J\nb"
NAMES = [SCRIPT, MARKUP, TEX, FORMULA, ESCAPE, "007"]
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
QUIET += " --disable-component-update --disable-sync"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Awkward names everywhere, and one graph with published columns."""
    store = Store(tmp_path_factory.mktemp("outputs"))
    for number, name in enumerate(NAMES):
        graph = replace(PATH, name=name, vertices=tuple(f"{name}{v}" for v in range(7)))
        add(store, planned(graph), number % 3 + 1)
        add(store, planned(graph, seed=1), 1)
        run = planned(graph, "gurobi")
        store.add(run, replace(result_of(run, stop=StopReason.LICENSE_LIMIT), message=name))
    add(store, planned(load_instance("cbt_30")), range(1, 31))
    store.record_sweep(SweepRecord("today", " ".join(NAMES), ()))
    assert main(["--report", str(store.folder), "--draw", "*script*,cbt_30"]) == 0
    return store.folder


def test_the_page_in_chromium(folder):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program("chromium"), args=QUIET.split()
        )
        page, complaints, requests = (
            browser.new_page(viewport={"width": 1280, "height": 800}),
            [],
            [],
        )
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((folder / "report.html").as_uri())

        table = page.locator("#tables table")
        names = table.locator("tbody th")
        assert {SCRIPT, MARKUP, TEX, r"a\x1b[2J\nb"} < {*names.all_text_contents()}
        assert page.title() == "Cyclic antibandwidth: 19 runs on 7 graphs"
        assert page.locator(".verdict").inner_text().startswith("sat is the only column ranked")
        ranking = page.locator("#ranking table").bounding_box()
        assert ranking["y"] + ranking["height"] < 800
        folded = page.locator("details p").get_by_text(SCRIPT)
        assert (folded.count(), folded.is_visible()) == (1, False)

        def sorted_by(title, column):
            table.locator("thead button").get_by_text(title).first.click()
            cells = table.locator(f"tbody td:nth-child({column})").all()
            return [int(cell.get_attribute("data-sort")) for cell in cells]

        assert sorted_by("sat", 4) == [3, 3, 2, 2, 1, 1, 1]
        assert sorted_by("sat", 4) == [1, 1, 1, 2, 2, 3, 3]
        assert sorted_by("bound", 6) == [15, 3, 3, 3, 3, 3, 3]  # as numbers, not as text

        names.get_by_text(SCRIPT).click()
        assert page.locator("#close-ups img:visible").get_attribute("data-graph") == SCRIPT
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 6
        assert complaints == []
        assert [url for url in requests if not url.startswith("data:")] == [page.url.split("#")[0]]


def test_the_latex_compiles(folder, tmp_path):
    command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode"]
    done = subprocess.run([*command, folder / "results.tex"], cwd=tmp_path, capture_output=True)
    log = (tmp_path / "results.log").read_text(errors="replace")
    assert done.returncode == 0, log
    assert "Missing character" not in log
    assert r"\'{e} \ss{} {[}U+6771]" in (folder / "results.tex").read_text()


def test_names_stay_text_in_markdown(folder):
    parser = MarkdownIt().enable(["table", "strikethrough"])
    inline = [
        token for token in parser.parse((folder / "results.md").read_text()) if token.children
    ]
    pieces = [piece for token in inline for piece in token.children]
    assert {piece.type for piece in pieces} == {"text", "strong_open", "strong_close"}
    assert {SCRIPT, MARKUP, TEX, "3* (2, 1–3)", "SAT-CAB (published, 150 s)"} < {
        piece.content for piece in pieces
    }


def test_names_stay_text_in_a_spreadsheet(folder):
    with (folder / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        records = list(csv.DictReader(file))
    assert len(records) == 19
    assert {record["instance"] for record in records} > {"'=1+1", "'007", TEX, r"a\x1b[2J\nb"}
    assert "'=1+1" in {record["message"] for record in records}
    assert records[0] | {"instance": "cbt_30", "value": "1", "best_published": "12"} == records[0]


@pytest.fixture
def no_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)


@pytest.mark.usefixtures("no_matplotlib")
def test_names_stay_text_in_the_terminal(folder, tmp_path, capsys):
    main(["--report", str(shutil.copytree(folder, tmp_path / "copy"))])
    out = capsys.readouterr().out
    assert "\x1b" not in out
    assert r"a\x1b[2J\nb" in out
    assert "[red]h" in out


@pytest.mark.parametrize("width", [80, 100])
def test_ten_back_ends_fit_the_terminal(width):
    graph = replace(PATH, name="a long name " * 9)
    results = [result_of(planned(graph, f"back-end-{number}"), 3) for number in range(10)]
    [table] = value_tables(Comparison.of(results), every_published_column=False)
    lines = [line.plain for line in table_lines(table, width)]
    assert max(map(len, lines)) <= width
    assert "".join(lines).count("3*") == 10


@pytest.fixture
def sample(tmp_path):
    """A folder as the first release wrote it, which every later one must read."""
    return shutil.copytree(Path(__file__).with_name("sample_folder"), tmp_path / "sample")


def test_everything_is_rebuilt_from_a_stored_folder(sample, capsys):
    stored = (sample / "results.jsonl").read_bytes()
    assert main(["--report", str(sample)]) == 0
    assert "not recounted" not in capsys.readouterr().err
    assert (sample / "results.jsonl").read_bytes() == stored
    page = (sample / "report.html").read_text()
    assert page.count("data:image/") == 6
    for fact in (
        "cabp-compare --backends sat,cpsat",
        "2 cores",
        "python-sat",
        "Cross-check passed",
    ):
        assert fact in page
    for figure in ("cactus", "gaps", "performance_profile", "gap_over_time"):
        assert (sample / f"{figure}.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.usefixtures("no_matplotlib")
@pytest.mark.parametrize(("name", "columns"), [("sample_folder", 2), ("sample_folder_2", 3)])
def test_the_folder_of_each_release_gets_a_ranking(tmp_path, capsys, name, columns):
    folder = shutil.copytree(Path(__file__).with_name(name), tmp_path / name)
    assert main(["--report", str(folder)]) == 0
    verdict = capsys.readouterr().out.splitlines()[-1]
    assert verdict.endswith("with so few graphs, no difference is shown.")
    assert verdict in (folder / "results.md").read_text()
    assert verdict.replace("%", r"\%") in (folder / "results.tex").read_text()
    *ranked, _ = csv.DictReader((folder / "ranking.csv").read_text().splitlines())
    found = [(bool(line["rank"]), line["graphs"], line["cpu_seconds"]) for line in ranked]
    assert found == [(True, "2", "")] * columns
    assert not (folder / "set-aside.jsonl").exists()


@pytest.mark.usefixtures("no_matplotlib")
def test_a_stored_folder_is_resumed_and_tables_need_no_matplotlib(sample, capsys):
    assert main(["cbt_10", "--backends", "sat", "--threads", "1", "--out", str(sample)]) == 0
    err = capsys.readouterr().err
    assert "1 run, 1 already in" in err
    assert "[plot]" in err
    for name in ("results.csv", "results.md", "results.tex", "report.html"):
        assert "towns" in (sample / name).read_text()


@pytest.mark.usefixtures("no_matplotlib")
def test_a_contradiction_is_loud_everywhere(tmp_path, capsys):
    store = Store(tmp_path)
    add(store, planned(), 3)
    add(store, planned(backend="cpsat"), 2, bound=2)
    assert main(["--report", str(tmp_path)]) == 1
    outputs = [(tmp_path / name).read_text() for name in ("results.md", "results.tex")]
    out, err = capsys.readouterr()
    assert out.endswith("There is no verdict, as the cross-check failed.\n")
    for text in [err, *outputs]:
        assert "CONTRADICTION: path: sat reaches 3, but cpsat proves at most 2" in text
    assert "The cross-check failed" in (tmp_path / "report.html").read_text()


def test_a_report_of_runs_that_all_failed(tmp_path):
    add(Store(tmp_path), planned(), stop=StopReason.UNAVAILABLE)
    assert main(["--report", str(tmp_path)]) == 0
    assert ">missing<" in (tmp_path / "report.html").read_text()


def test_after_a_signal_the_tables_are_written_and_nothing_is_drawn(sample):
    cancel, said = Event(), []
    cancel.set()
    report(Store(sample), Audience(notify=said.append), [], cancel)
    assert "data:image/" not in (sample / "report.html").read_text()
    assert "--report draws them" in said[0]
