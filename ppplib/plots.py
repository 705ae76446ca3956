"""The book's figures: one colour-blind-safe style, a drawn network, sliders and tables."""

from __future__ import annotations

import base64
import html
import io
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .case import Case
from .columns import Floats
from .display import columns
from .errors import InputError

__all__ = ["COLOURS", "draw_network", "slider", "table", "use_style"]

#: The palette of Okabe and Ito, with a grey.
COLOURS = {
    "blue": "#0072B2",
    "orange": "#E69F00",
    "green": "#009E73",
    "red": "#D55E00",
    "purple": "#CC79A7",
    "sky": "#56B4E9",
    "yellow": "#F0E442",
    "grey": "#8C8C8C",
    "black": "#000000",
}
MOST_NAMED_NODES = 30  # A larger network is drawn as a map, without names and arrows.


def use_style() -> None:
    """Give all later figures the book's style."""
    import matplotlib.pyplot as plt

    plt.switch_backend(plt.get_backend())  # A notebook's backend resets the style as it loads.
    style: dict[str, Any] = {
        "axes.prop_cycle": mpl.rcsetup.cycler(color=list(COLOURS.values())),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": "medium",
        "figure.constrained_layout.use": True,
        "figure.dpi": 120,
        "figure.figsize": (6.4, 3.8),
        "font.size": 11,
        "image.cmap": "cividis",
        "legend.frameon": False,
        "lines.linewidth": 2,
    }
    plt.style.use(style)


def draw_network(
    case: Case,
    *,
    built: Iterable[str] = (),
    labels: Mapping[str, str] | None = None,
    values: Sequence[float] | Floats | None = None,
    value_label: str = "",
    ax: Axes | None = None,
) -> Axes:
    """Draw a case's network from its coordinates.

    Parameters
    ----------
    built
        Projects to draw over it.
    labels
        Text to put on links, by the id of a link or of a drawn candidate.
    values, value_label
        One number for each existing link, shown as colour, and the name of the scale.
    ax
        Where to draw. The default is a new figure.
    """
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots()[1]
    old, new = case.network, case.candidates
    rows = np.flatnonzero(new.links_of(built))
    ends = [*zip(old.from_node, old.to_node, strict=True)]
    ends += [(new.from_node[row], new.to_node[row]) for row in rows]
    place = _places(case, ends)
    small = len(place) <= MOST_NAMED_NODES
    colours: list[Any] = [COLOURS["grey"]] * len(old)
    if values is not None:
        colours = _colour_scale(ax, np.asarray(values, dtype=float), value_label)
    colours += [COLOURS["black" if values is not None else "red"]] * len(rows)
    widths = [1.3 if values is None else 2.0] * len(old) + [3.0] * len(rows)
    ids = [*old.id, *(new.id[row] for row in rows)]
    drawn = [i for i, pair in enumerate(ends) if all(node in place for node in pair)]
    two_way, seen = {(b, a) for a, b in ends}, Counter[tuple[str, str]]()
    span = np.ptp(list(place.values()), axis=0).max()
    segments = []
    for i in drawn:
        start, end = (place[node] for node in ends[i])
        right = np.array([end[1] - start[1], start[0] - end[0]])
        # Traffic keeps to the right, and each parallel link lies further out.
        bend = 0.14 * (ends[i] in two_way) + 0.26 * seen[ends[i]]
        seen[ends[i]] += 1
        if small:
            arrow = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bend}", "lw": widths[i]}
            arrow |= {"color": colours[i], "shrinkA": 11, "shrinkB": 11}
            ax.annotate("", tuple(end), tuple(start), arrowprops=arrow, zorder=2)
            middle = (start + end) / 2 + right * bend / 2
        else:
            shift = right / (np.hypot(*right) or 1) * span * 0.002 * (ends[i] in two_way)
            segments.append([start + shift, end + shift])
            middle = (start + end) / 2
        if labels and ids[i] in labels:
            box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.9}
            _write(ax, middle, labels[ids[i]], size=9, bbox=box)
    if small:
        x, y = np.transpose(list(place.values()))
        ax.scatter(x, y, s=380, c="white", ec="black", zorder=3, clip_on=False)
        for node, point in place.items():
            if len(node) <= 3:
                _write(ax, point, node, size=10)
            else:
                box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85}
                name = textwrap.shorten(node, 20, placeholder="…")
                style: dict[str, Any] = {"ha": "center", "va": "top", "size": 9, "bbox": box}
                ax.annotate(
                    name,
                    tuple(point),
                    (0, -13),
                    textcoords="offset points",
                    parse_math=False,
                    **style,
                )
    else:
        thin = [widths[i] * (0.5 if i < len(old) else 1.5) for i in drawn]
        lines = LineCollection(segments, colors=[colours[i] for i in drawn], linewidths=thin)
        lines.set_capstyle("round")
        ax.add_collection(lines)
    ax.margins(0.08 if small else 0.02)
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def _write(ax: Axes, point: Floats, text: str, **style: Any) -> None:
    ax.text(point[0], point[1], text, ha="center", va="center", parse_math=False, zorder=4, **style)


def _places(case: Case, ends: list[tuple[str, str]]) -> dict[str, Floats]:
    """Nodes' coordinates. A candidate's new node goes between its neighbours."""
    known = case.network.coordinates
    place = {n: np.array(known[n], dtype=float) for pair in ends for n in pair if n in known}
    if not place:
        raise InputError("the network has no coordinates, so it cannot be drawn")
    new_links = ends[len(case.network) :]
    missing = list(dict.fromkeys(n for pair in new_links for n in pair if n not in place))
    for node in missing * 20:
        others = [b if a == node else a for a, b in new_links if node in (a, b)]
        if points := [place[other] for other in others if other in place]:
            place[node] = np.mean(points, axis=0)
    return place


def _colour_scale(ax: Axes, values: Floats, label: str) -> list[Any]:
    most = np.abs(values).max() or 1.0
    if values.min() < 0:
        shades = [COLOURS["blue"], "#D0D0D0", COLOURS["red"]]
    else:
        shades = ["#D0D0D0", COLOURS["orange"], COLOURS["red"], "#A02000"]
    scale = mpl.cm.ScalarMappable(
        mpl.colors.Normalize(-most if values.min() < 0 else 0, most),
        mpl.colors.LinearSegmentedColormap.from_list("", shades),
    )
    ax.figure.colorbar(scale, cax=ax.inset_axes((1.03, 0.1, 0.025, 0.8))).set_label(
        label, parse_math=False
    )
    return list(scale.to_rgba(values))


@dataclass(frozen=True, repr=False)
class _Shown:
    """A notebook's output, as HTML and as text."""

    html: str
    text: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.text


def slider(
    draw: Callable[[Any], Figure], values: Iterable[Any], *, label: str, alt: str, start: int = 0
) -> object:
    """A figure with a slider, to show in a notebook. It needs no kernel and no network.

    ``draw(value)`` makes the figure for each of ``values``. ``label`` names the slider,
    ``alt`` describes the figure and is its caption. ``start`` is the first value's index.
    """
    import matplotlib.pyplot as plt

    frames, shown = [], []
    for index, value in enumerate(values):
        figure, picture = draw(value), io.BytesIO()
        with mpl.rc_context({"svg.hashsalt": "ppplib"}):
            figure.savefig(picture, format="svg", metadata={"Date": None})
        plt.close(figure)
        shown.append(html.escape(f"{value:.4g}" if isinstance(value, float) else str(value)))
        frames.append(
            f'<img alt="{html.escape(f"{alt} {label}:")} {shown[-1]}" data-value="{shown[-1]}" '
            f'style="max-width:100%;width:48em;display:{"block" if index == start else "none"}" '
            f'src="data:image/svg+xml;base64,{base64.b64encode(picture.getvalue()).decode()}">'
        )
    show = (
        "const frames = this.closest('.ppplib-slider').querySelectorAll('img');"
        "frames.forEach((f, i) => f.style.display = i == this.value ? 'block' : 'none');"
        "this.nextElementSibling.value = frames[this.value].dataset.value"
    )
    control = (
        '<label style="display:flex;flex-wrap:wrap;gap:0 1em;align-items:center">'
        f'{html.escape(label)} <input type="range" min="0" max="{len(frames) - 1}" '
        f'value="{start}" autocomplete="off" style="flex:1" oninput="{show}">'
        f'<output style="min-width:3.5em">{shown[start]}</output></label>'
    )
    caption = f"<figcaption>{html.escape(alt)}</figcaption>"
    return _Shown(
        f'<figure class="ppplib-slider">{"".join(frames)}{control}{caption}</figure>', alt
    )


def table(rows: Iterable[Sequence[object]], header: Sequence[str]) -> object:
    """A table of cells that are already formatted, to show in a notebook.

    >>> table([["1-5", "34.2"], ["5-7", "99.6"]], ["link", "capacity"])
    link  capacity
    1-5       34.2
    5-7       99.6
    """
    cells = [[str(cell) for cell in row] for row in rows]
    numeric = [
        all(not any(map(str.isalpha, cell.replace("e", "", 1))) for cell in column[1:])
        for column in zip(header, *cells, strict=True)
    ]

    def line(row: Sequence[str], tag: str) -> str:
        sides = ["right" if number and i else "left" for i, number in enumerate(numeric)]
        inner = (
            f'<{tag} style="text-align:{side}">{html.escape(cell)}</{tag}>'
            for side, cell in zip(sides, row, strict=True)
        )
        return f"<tr>{''.join(inner)}</tr>\n"

    body = "".join(line(row, "td") for row in cells)
    markup = (
        f'<table class="table"><thead>{line(header, "th")}</thead><tbody>{body}</tbody></table>'
    )
    return _Shown(markup, columns([header, *cells], text_columns=1))
