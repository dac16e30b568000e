"""The examples that users copy: the README, the manual, the docstrings and the notebooks."""

import doctest
import importlib
import io
import re
import runpy
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

import inout

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *sorted(page for page in ROOT.glob("docs/**/*.md") if "_included" not in page.parts),
]
BLOCK = re.compile(r"^(?:<!-- ([^\n]*) -->\n)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
OUTPUT = re.compile(r"\s*```text\n(.*?)^```", re.MULTILINE | re.DOTALL)
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "inout").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]
PUBLIC = {
    id(getattr(module, name))
    for module in (inout, inout.production, inout.production_plots)
    for name in module.__all__
}


def examples(page, marks):
    """Each example's language and text, and the block of plain text that directly follows it."""
    text = page.read_text(encoding="utf-8")
    return [
        (block[2], block[3], shown[1] if (shown := OUTPUT.match(text, block.end())) else "")
        for block in BLOCK.finditer(text)
        if (block[1] or "") in marks and block[2] in ("python", "console")
    ]


def words(text):
    return " ".join(text.split())


def run_examples(blocks, run):
    """Python must print just what the page shows; a command, each line shown under it."""
    namespace = {}
    for kind, text, shown in blocks:
        if kind == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(text, namespace)
            assert words(printed.getvalue()) == words(shown), text
            continue
        commands = re.findall(
            r"^\$ (.*)\n((?:[^$\n].*\n)*)", text.replace("\\\n", " "), re.MULTILINE
        )
        assert commands, text
        for command, lines in commands:
            program, *arguments = shlex.split(command, comments=True)
            done = run(*arguments)
            assert (program, done.status) == ("inout", 0), f"{command}\n{done.err}"
            for line in lines.splitlines():
                assert words(line) in words(done.out + done.err), command
            if "--out" in arguments:
                assert Path(arguments[arguments.index("--out") + 1]).exists(), command
            else:
                assert done.out or done.err, command


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p, [""])], ids=lambda p: p.name)
def test_examples_run(page, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(examples(page, [""]), run)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if examples(p, ["needs data"])], ids=lambda p: p.name
)
def test_examples_on_the_channel_stocks_run(page, run, originals, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(examples(page, ["needs data"]), run)


@pytest.mark.parametrize(
    "page",
    [*PAGES, *sorted(ROOT.glob("stocks/*/README.md"))],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_links_lead_somewhere(page):
    for address in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = address.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), address
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_first_page_leads_to_every_other():
    index = (ROOT / "docs/index.md").read_text(encoding="utf-8")
    pages = [*PAGES[1:], *ROOT.glob("notebooks/*.ipynb")]
    assert [page.name for page in pages if f"/{page.name})" not in index] == ["index.md"]


def test_the_manual_lists_the_public_names():
    listed = (
        (ROOT / "docs/reference/python.md").read_text(encoding="utf-8").split("| Job | Names |")[1]
    )
    assert sorted(re.findall(r"`(\w+)`", listed)) == sorted(inout.__all__)
    assert all(getattr(inout, name).__doc__ for name in inout.__all__)


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_docstring_examples(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner, loaded = doctest.DocTestRunner(), importlib.import_module(module)
    for example in doctest.DocTestFinder().find(loaded):
        if id(getattr(loaded, example.name.rpartition(".")[2], None)) in PUBLIC:
            example.globs = {}  # a user pastes it into a new Python
        runner.run(example)
    assert runner.tries and not runner.failures


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.stem)
def test_notebook_runs_on_the_public_interface(path, request, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert any(cell.get("outputs") for cell in notebook.cells), "The site shows the stored output."
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert not re.search(r"(from|import) inout\.(?!production(_plots)?\b)", code)
    if "sole-7d" in code:
        request.getfixturevalue("originals")
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert any(
        "image/png" in out.get("data", {}) for c in notebook.cells for out in c.get("outputs", [])
    )


def test_taf_script(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["taf_run.py", "demo", str(tmp_path)])
    runpy.run_path(str(ROOT / "notebooks/taf_run.py"), run_name="__main__")
    expected = inout.equilibrium_yield(inout.load_stock("demo"), 0.5, 1)["yield"].item()
    assert pd.read_csv(tmp_path / "report/yield.csv", index_col=0).loc[0.5, "1.0"] == round(
        expected
    )
