"""``report.html``: the document as one page that needs no other file."""

from __future__ import annotations

import io
import warnings
from functools import partial
from pathlib import PurePath

import jinja2
import numpy as np

from .. import plots
from ..case import Case
from . import wording
from .analyses import NOISE, Row
from .tables import link_rows


def as_html(case: Case, document: Row) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    analyses, links = document["analyses"], link_rows(case, document)
    cost: float = document.get("base_cost", document["system_cost"])
    saving = cost - document["system_cost"]
    # Costs and savings are all rounded at one place, which is never finer than their accuracy.
    scale = max(abs(saving), 1000 * NOISE * cost) if abs(saving) > NOISE * cost else cost
    environment.filters |= {
        "figure": wording.figure,
        "total": partial(wording.figure, scale=scale),
        "percent": wording.percent,
        "listing": wording.listing,
        "counted": wording.counted,
        "file_name": lambda path: PurePath(path).name,
    }
    for link in links:
        link["delay"] = link["flow"] * max(0.0, link["time"] - link["free_flow_time"])
    return environment.get_template("report.html").render(
        result=document,
        **analyses,
        case=case,
        links=links,
        saving=saving if abs(saving) > NOISE * cost else 0.0,
        money=case.units.get("money", "money units"),
        time=case.units.get("time", "time units"),
        flow=case.units.get("flow", "trips"),
        map=_map(case, document.get("projects", []), links),
    )


def _map(case: Case, projects: list[str], links: list[Row]) -> Row | None:
    """The network as SVG, coloured by what the projects change or, without any, by delay."""
    from matplotlib import style
    from matplotlib.figure import Figure

    places = case.network.coordinates
    if not any(link["from"] in places and link["to"] in places for link in links):
        return None
    compared = bool(projects) and "base_time" in links[0]
    time = np.array([link["time"] for link in links])
    was = np.array([link["base_time" if compared else "free_flow_time"] for link in links])
    change = 100 * np.divide(time - was, was, out=np.zeros(len(was)), where=was > 0)
    label = "Change in travel time (%)" if compared else "Delay (% of free-flow time)"
    roads = case.candidates
    built = [row for row, name in enumerate(roads.project) if name in projects]
    drawn = [r for r in built if roads.from_node[r] in places and roads.to_node[r] in places]
    first = {roads.project[row]: roads.id[row] for row in reversed(drawn)}
    # The browser draws the text, so that names may be in any script.
    settings = {"svg.fonttype": "none", "svg.hashsalt": "ppplib"}
    with style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=(6.4, 5), layout="constrained")
        plots.draw_network(
            case,
            built=projects,
            labels={link: name for name, link in first.items()},
            values=change,
            value_label=label,
            ax=figure.subplots(),
        )
        file = io.StringIO()
        metadata = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        figure.savefig(file, format="svg", metadata=metadata, bbox_inches="tight")
    svg = file.getvalue()
    missing = dict.fromkeys(roads.project[row] for row in built if row not in drawn)
    return {"svg": svg[svg.index("<svg") :], "compared": compared, "missing": list(missing)}
