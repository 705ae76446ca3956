"""The book's figures: one colour-blind-safe style, a drawn network, sliders and tables."""

from .networks import draw_network
from .notebook import slider, table
from .style import COLOURS, use_style

__all__ = ["COLOURS", "draw_network", "slider", "table", "use_style"]
