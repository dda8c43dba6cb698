"""The marks that charts are drawn with, and a chart as SVG.

Text is drawn as outlines, so a chart needs no font where it is read. It is never parsed as mathematics.
"""

import io
import math
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from spanlife.reports.formats import number, printable, shortened

# Paul Tol's medium-contrast scheme: safe for colour blindness, and six different greys. Neighbours differ most.
COLOURS = ("#004488", "#6699cc", "#994455", "#eecc66", "#997700", "#ee99aa")
MAX_SERIES = len(COLOURS)
INK, GREY, PALE = "#1a1a1a", "#666666", "#d5e2f0"
MARKERS = "os^Dv<"
DASHES = ("solid", (0, (5, 1.5)), (0, (1, 1)), (0, (6, 1.5, 1, 1.5)), (0, (2.5, 2)), (0, (6, 1, 1, 1, 1, 1)))
_WIDTH_INCHES = 7.2
_LABEL_CHARACTERS = 28
_LOG_DECADES = 7

_STYLE = {
    "font.family": ["DejaVu Sans", "IPAexGothic"],
    "font.size": 8.5,
    "text.parse_math": False,
    "svg.fonttype": "path",
    "svg.hashsalt": "spanlife",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.xmargin": 0.01,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "legend.handlelength": 3.2,
}
_ONE_AT_A_TIME = threading.Lock()  # Matplotlib's settings are global.

Axis = Literal["x", "y"]


def ramp(count: int, lightest: float = 0.96) -> list[str]:
    """For things in order, from light (good) to dark (bad)."""
    return [to_hex(colour) for colour in matplotlib.colormaps["magma"](np.linspace(lightest, 0.15, count))]


def floats(values: Any) -> np.ndarray[Any, np.dtype[np.float64]]:
    """With NaN, which is not drawn, for null."""
    return np.array(list(values), dtype=float)


def _label(text: str, most: int = _LABEL_CHARACTERS) -> str:
    return shortened(printable(text), most)


class Plot:
    """One pair of axes, and its legend."""

    def __init__(self, x_label: str, y_label: str, height_inches: float) -> None:
        self._figure = Figure((_WIDTH_INCHES, height_inches), layout="constrained")
        self.axes = self._figure.add_subplot(xlabel=printable(x_label), ylabel=printable(y_label))
        self._legend: list[tuple[Artist, str]] = []
        for axis in (self.axes.xaxis, self.axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 6)))

    def name(self, mark: Artist, label: str | None) -> None:
        if label is not None:
            self._legend.append((mark, _label(label, 44)))

    def line(self, x: Any, y: Any, label: str | None = None, series: int = 0, **style: Any) -> None:
        x, y = floats(x), floats(y)
        look: dict[str, Any] = {"color": COLOURS[series], "linestyle": DASHES[series], "linewidth": 1.7}
        look["marker"] = MARKERS[series] if len(x) == 1 else ""
        self.name(self.axes.plot(x, y, **look | style)[0], label)

    def points(self, x: Any, y: Any, label: str | None = None, series: int = 0, **style: Any) -> None:
        look = {"marker": MARKERS[series], "markersize": 5, "markeredgecolor": INK, "markeredgewidth": 0.6}
        self.line(x, y, label, series, **look | {"linestyle": "none", "zorder": 4} | style)

    def best(self, x: float, y: float, label: str) -> None:
        self.points([x], [y], label, marker="*", markersize=14, color=COLOURS[3], zorder=5, clip_on=False)

    def band(self, x: Any, lower: Any, upper: Any, label: str, colour: str = PALE) -> None:
        self.name(self.axes.fill_between(floats(x), floats(lower), floats(upper), color=colour, linewidth=0), label)

    def level(self, axis: Axis, value: float, label: str, series: int | None = None) -> None:
        """A limit or a threshold, right across the chart."""
        draw = self.axes.axvline if axis == "x" else self.axes.axhline
        colour, dashes = (INK, (0, (8, 3))) if series is None else (COLOURS[series], DASHES[series])
        self.name(draw(value, color=colour, linestyle=dashes, linewidth=1.5), label)

    def columns(self, x: Any, heights: Any, label: str | None = None, series: int = 0, **style: Any) -> None:
        self.name(self.axes.bar(floats(x), floats(heights), color=COLOURS[series], **style)[0], label)
        self.axes.grid(False, axis="x")
        self.whole_numbers("x", grouped=False)

    def ranking(self, names: Sequence[str], parts: Sequence[tuple[str | None, Any]], ends: Sequence[str]) -> None:
        """A bar for each name, from the top, stacked from `parts` and with a figure at its end."""
        places, reached = np.arange(len(names)), np.zeros(len(names))
        for colour, (label, values) in zip(COLOURS, parts, strict=False):
            self.name(self.axes.barh(places, floats(values), 0.7, left=reached, color=colour)[0], label)
            reached = reached + floats(values)
        for place, (end, text) in enumerate(zip(reached, ends, strict=True)):
            self.note(max(end, 0), place, text, (4, 0))
        low, high = min(reached.min(), 0), max(reached.max(), 0)
        self.axes.set_xlim(low * 1.05, high + 0.16 * (high - low) or 1)
        self.categories("y", names)
        self.axes.grid(False, axis="y")

    def categories(self, axis: Axis, names: Sequence[str], most: int = _LABEL_CHARACTERS) -> None:
        self._axis(axis).set_ticks(range(len(names)), [_label(name, most) for name in names])
        if axis == "y":
            self.axes.set_ylim(len(names) - 0.5, -0.5)

    def note(self, x: float, y: float, text: str, offset: tuple[int, int] = (6, 6)) -> None:
        side = "left" if offset[0] > 0 else "right" if offset[0] else "center"
        note = self.axes.annotate(_label(text), (x, y), offset, textcoords="offset points", ha=side, va="center")
        if side == "center":
            note.set_bbox({"color": "white", "pad": 0.5})  # Above a bar, a limit's line may run behind it.

    def whole_numbers(self, axis: Axis, *, grouped: bool = True) -> None:
        self._axis(axis).set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
        if not grouped:
            self._axis(axis).set_major_formatter("{x:.0f}")

    def percentages(self, axis: Axis) -> None:
        self._axis(axis).set_major_formatter(FuncFormatter(lambda share, _: f"{number(100 * share, 6)}%"))

    def from_zero(self, top: float | None = None) -> None:
        self.axes.set_ylim(0, top or None)

    def logarithmic(self, axis: Axis, values: ArrayLike, keep: float | None = None) -> None:
        """Shows the highest few decades of `values`, and `keep` too. With nothing above 0 the axis stays linear."""
        numbers = floats(np.ravel(values))
        positive = numbers[numbers > 1e-290]
        if not positive.size:
            self.axes.set(**{f"{axis}lim": (0, 2 * keep if keep else 1)})
            return
        high = max(positive.max(), keep or 0)
        low = min(max(positive.min(), positive.max() / 10**_LOG_DECADES), keep or math.inf, high / 10)
        self.axes.set(**{f"{axis}lim": (max(low, 1e-300) / 1.3, high * 1.3)})
        self.axes.set(**{f"{axis}scale": "log"})
        self._axis(axis).set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,), numticks=12))
        self._axis(axis).set_major_formatter(FuncFormatter(lambda value, _: number(value).removeprefix("1×")))
        self._axis(axis).set_minor_formatter(NullFormatter())

    def _axis(self, axis: Axis) -> Any:
        return self.axes.xaxis if axis == "x" else self.axes.yaxis

    def svg(self, prefix: str) -> str:
        """`prefix` keeps its IDs apart from those of the page's other charts."""
        if self._legend:
            marks, labels = zip(*self._legend, strict=True)
            widest = max(len(label.encode("shift_jis", "replace")) for label in labels)
            across = max(min(112 // (widest + 10), len(labels)), 1)
            across = math.ceil(len(labels) / math.ceil(len(labels) / across))
            self._figure.legend(marks, labels, loc="outside lower center", ncols=across)
            self._figure.set_figheight(self._figure.get_figheight() + 0.18 * math.ceil(len(labels) / across))
        text = io.StringIO()
        FigureCanvasSVG(self._figure).print_figure(text, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        # Comments are the only place where users' text stands in the file as text.
        svg = re.sub(r"<!--.*?-->", "", text.getvalue(), flags=re.DOTALL)
        svg = re.sub(r"\s+", " ", svg[svg.index("<svg") :])
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", svg)


@contextmanager
def chart_style() -> Iterator[None]:
    """Leaves a notebook's own Matplotlib settings as they were."""
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        import matplotlib_fontja  # noqa: F401  # It registers IPAexGothic, and makes it the only font.

        matplotlib.rc("font", family=_STYLE["font.family"])
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield
