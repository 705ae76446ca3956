"""Make notebooks/*.ipynb from book/*.md and execute them. The text pages are the source."""

from __future__ import annotations

import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import jupytext
import nbformat
from nbconvert.preprocessors import ExecutePreprocessor

NOTEBOOKS = Path(__file__).parent
BOOK = NOTEBOOKS.parent / "book"


def pages() -> list[str]:
    """The names of the pages that have code."""
    texts = {page.stem: page.read_text(encoding="utf-8") for page in sorted(BOOK.glob("*.md"))}
    return [name for name, text in texts.items() if "{code-cell}" in text]


def source(name: str) -> nbformat.NotebookNode:
    return jupytext.read(BOOK / f"{name}.md", fmt="md:myst")


def refresh(name: str) -> str:
    notebook = source(name)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # Random ids would change every file at every refresh.
    with tempfile.TemporaryDirectory() as elsewhere:  # A notebook must run away from this tree.
        executor = ExecutePreprocessor(timeout=600, record_timing=False, coalesce_streams=True)
        executor.preprocess(notebook, {"metadata": {"path": elsewhere}})
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, NOTEBOOKS / f"{name}.ipynb")
    return name


def main() -> None:
    os.environ.pop("PPPLIB_DATA", None)  # No page may depend on the public networks.
    for notebook in NOTEBOOKS.glob("*.ipynb"):
        if notebook.stem not in pages():
            notebook.unlink()
    with ProcessPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for name in pool.map(refresh, sys.argv[1:] or pages()):
            print(f"notebooks/{name}.ipynb", flush=True)


if __name__ == "__main__":
    main()
