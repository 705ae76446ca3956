"""Strict nbval compares the notebooks' outputs. These tests close the holes that it leaves."""

import shutil
import subprocess
import sys

import nbformat
import pytest

from notebooks.refresh import NOTEBOOKS, pages, source

STALE = "run 'make notebooks'"


def stored(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)


def test_every_page_with_code_has_a_notebook():
    assert sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb")) == sorted(pages()), STALE


@pytest.mark.parametrize("name", pages())
def test_notebook_matches_its_page(name):
    def content(notebook):
        return [(cell.cell_type, cell.source, cell.metadata) for cell in notebook.cells]

    assert content(stored(name)) == content(source(name)), STALE


@pytest.mark.parametrize("name", pages())
def test_notebook_was_executed_in_order_and_hides_nothing_from_nbval(name):
    code = [cell for cell in stored(name).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1)), STALE
    for cell in code:
        assert "nbval" not in f"{cell.source} {cell.metadata}".lower()
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr"


def test_an_altered_number_fails(tmp_path):
    text = (NOTEBOOKS / "nine-node.ipynb").read_text(encoding="utf-8")
    assert "99.59" in text
    (tmp_path / "altered.ipynb").write_text(text.replace("99.59", "99.58"), encoding="utf-8")
    shutil.copy(NOTEBOOKS / "conftest.py", tmp_path)
    shutil.copy(NOTEBOOKS.parent / "pyproject.toml", tmp_path)
    command = [sys.executable, "-m", "pytest", "altered.ipynb"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "1 failed" in run.stdout and "mismatch" in run.stdout, run.stdout
