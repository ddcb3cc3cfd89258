"""The look of every figure."""

import warnings
from functools import cache
from typing import Any

import matplotlib.pyplot as plt
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.rcsetup import cycler

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#8c6d31")
_SERIES = {
    "traditional": (6, "X"),
    "dynamic": (4, "v"),
    "dynamic-unlimited": (2, "^"),
    "sequenced": (0, "o"),
    "joint": (1, "s"),
    "exact": (6, "X"),
    "gasa": (0, "o"),
    "ga": (1, "s"),
    "gasa-2opt": (2, "^"),
    "s-shape": (0, "o"),
    "return": (1, "s"),
    "midpoint": (4, "v"),
    "largest-gap": (3, "D"),
    "combined": (2, "^"),
    "nearest-neighbour": (6, "X"),
}
COLOURS = {name: _PALETTE[colour] for name, (colour, _) in _SERIES.items()}
MARKERS = {name: marker for name, (_, marker) in _SERIES.items()}

_CHINESE_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Heiti TC"),
    *("SimHei", "WenQuanYi Zen Hei", "Arial Unicode MS"),
)


def use_style() -> None:
    """Set matplotlib's defaults to the notebooks' style."""
    plt.style.use(
        {
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.prop_cycle": cycler(color=_PALETTE),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": 10.5,
            "figure.constrained_layout.use": True,
            "figure.constrained_layout.h_pad": 0.07,
            "figure.dpi": 96,
            "figure.figsize": (8, 3.6),
            "font.size": 10,
            "grid.color": "#ebebeb",
            "legend.frameon": False,
            "pdf.fonttype": 42,
        }
    )


def axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """The given axes, or those of a new figure."""
    return ax or plt.subplots(figsize=size, layout="constrained")[1]


def literal(text: str) -> dict[str, Any]:
    """Text properties for a user's text: never a formula, and in a font with Chinese if any."""
    if text.isascii():
        return {"parse_math": False}
    # matplotlib warns once for each missing character. One warning says it all.
    warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not")
    return {"parse_math": False, "fontfamily": _families(max(text) >= "\u2e80")}


@cache
def _families(chinese: bool) -> list[str]:
    found = [name for name in _CHINESE_FONTS if name in font_manager.get_font_names()]
    if chinese and not found:
        warnings.warn("no Chinese font was found: install Noto Sans CJK", stacklevel=4)
    return ["DejaVu Sans", *found[: int(chinese)]]
