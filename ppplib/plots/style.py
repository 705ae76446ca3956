"""One colour-blind-safe style for all figures."""

from __future__ import annotations

from typing import Any

import matplotlib as mpl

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
