"""Stability regions, and the damping of infinitely stiff modes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from paper_report.common import FAMILIES, ORDER_COLOURS, SCHEME_COLOURS, Section, column, new_figure, select

# In the order of the files.
SCHEMES = ("bDeC", "bDeCu", "sDeC", "sDeCu")


def read_window(section: Section, name: str) -> NDArray[np.float64]:
    """Indexed by scheme, order, row, column, and then x, y or log |R|."""
    table = np.loadtxt(section.link(f"stability_{name}"), delimiter=",", skiprows=1, usecols=(2, 3, 4))
    columns = int(np.argmax(table[:, 1] != table[0, 1]))
    return table.reshape(len(SCHEMES), len(ORDER_COLOURS), -1, columns, 3)


def draw_boundaries(axes: Axes, window: NDArray[np.float64], family: str) -> None:
    for ending, style in (("", "solid"), ("u", "dashed")):
        for upper, colour in zip(window[SCHEMES.index(family + ending)], ORDER_COLOURS.values(), strict=True):
            x, y, size = np.moveaxis(np.concatenate([upper[::-1] * [1, -1, 1], upper]), -1, 0)
            if size.min() < 0 < size.max():
                axes.contour(x, y, size, [0], colors=colour, linestyles=style, linewidths=1.2)
    axes.axvline(0, color="black", linewidth=0.5)
    axes.grid(alpha=0.3)


def draw_regions(section: Section, name: str, title: str, labels: tuple[str, str], caption: str) -> None:
    windows = (read_window(section, name), read_window(section, f"{name}_zoom"))
    figure = new_figure(12, 10, title)
    for row, family in zip(figure.subplots(2, 2), FAMILIES, strict=True):
        for axes, window, suffix in zip(row, windows, ("", ", near the imaginary axis"), strict=True):
            draw_boundaries(axes, window, family)
            axes.set(title=family + suffix, xlabel=labels[0], ylabel=labels[1])
            axes.locator_params(axis="x", nbins=6)
    handles = [Line2D([], [], color=colour, label=f"order {p}") for p, colour in ORDER_COLOURS.items()]
    handles += [
        Line2D([], [], color="black", ls=ls, label=s) for ls, s in (("-", "original"), ("--", "u, du"))
    ]
    figure.axes[1].legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1))
    section.add_figure(f"stability_{name}", figure, caption)


def draw_limits(section: Section) -> None:
    rows = section.read("stability_limits")
    figure = new_figure(8, 3.8, "What one step leaves of an infinitely stiff mode")
    axes = figure.subplots()
    for scheme in SCHEMES:
        mine = select(rows, scheme=scheme)
        sizes = np.abs(column(mine, "stiff_limit"))
        style, label = ("s--", f"{scheme}, du") if scheme.endswith("u") else ("o-", scheme)
        axes.plot(column(mine, "order"), sizes, style, color=SCHEME_COLOURS[scheme], label=label)
    top = axes.get_ylim()[1]
    axes.axhspan(1, top, color="0.9", label="unstable")
    axes.set(xlabel="order", ylabel="|R(−∞)|", ylim=(0, top), xticks=column(mine, "order"))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    section.add_figure("stability_limits", figure, "The paper's plots do not reach this far along the axis.")
    axis = section.read("stability_axis")
    for table, name, digits, caption in (
        (rows, "stiff_limit", 2, "R(−∞) by order"),
        (axis, "imaginary_reach", 2, "How far up the imaginary axis the explicit part is stable"),
        (axis, "implicit_peak", 4, "The implicit part's largest |R| in the left half-plane"),
        (axis, "negative_reach", 0, "How far along the negative axis the implicit part is stable"),
    ):
        orders = [row["order"] for row in select(table, scheme=SCHEMES[0])]
        cells = ([s, *(f"{x:.{digits}f}" for x in column(select(table, scheme=s), name))] for s in SCHEMES)
        section.add_table(caption, ["order", *orders], cells)


def draw(section: Section) -> None:
    draw_regions(
        section,
        "minion",
        "Minion's stability regions",
        ("z, implicit and real", "z, explicit and imaginary"),
        "Each line is |R| = 1. The scheme is stable to its left.",
    )
    draw_regions(
        section,
        "implicit",
        "Fully implicit stability regions",
        ("Re z", "Im z"),
        "Each line is |R| = 1. The scheme is stable to its left, and outside it if it closes. The lines of "
        "sDeC at orders 8 and 9 close on the left, far outside the plot.",
    )
    draw_limits(section)
