"""Offer each page's executed notebook. The theme does so only with an online service."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any


def offer(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    notebook = Path(app.srcdir, "notebooks", f"{Path(page).name}.ipynb")
    if page.startswith("book/") and notebook.exists():
        target = Path(app.outdir, "_sources", f"{page}.ipynb")
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(notebook, target)
        context["ipynb_source"] = f"{page}.ipynb"


def setup(app: Any) -> dict[str, bool]:
    app.connect("html-page-context", offer, priority=400)  # Before the theme makes its buttons.
    return {"parallel_read_safe": True}
