"""Convergence and efficiency on the vibrating system and on advection–diffusion."""

import math
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter

from paper_report.common import (
    FAMILIES,
    LINE_STYLES,
    ORDER_COLOURS,
    SCHEME_COLOURS,
    Row,
    Section,
    column,
    new_figure,
    select,
)

SWEEP_TOLERANCE = 1e-7
ADAPTIVE_COLOURS = {"u": "black", "du": "0.55"}
PEERS = {"ARKStep": ("tuned ARKStep", "#c9a800", "s"), "radau": ("default method", "#006d2c", "D")}
# Below this, round-off hides the order.
NOISE = 3e-13
TIME_LABELS = {"xlabel": "time (s)", "ylabel": "relative error at the end"}
STEP_LABELS = {**TIME_LABELS, "xlabel": "Δt"}


def draw_line(axes: Axes, rows: list[Row], x: str, **style: object) -> None:
    axes.loglog(column(rows, x), column(rows, "error"), **{"marker": ".", "linewidth": 1.1, **style})


def draw_slope(axes: Axes, rows: list[Row], order: int, **style: object) -> None:
    anchor = [row for row in rows if float(row["error"]) > NOISE][-1]
    steps = column(rows, "step")
    errors = [0.4 * float(anchor["error"]) * (step / float(anchor["step"])) ** order for step in steps]
    axes.loglog(steps, errors, ":", linewidth=1, **style)


def fastest(rows: list[Row]) -> list[Row]:
    """The runs that are clearly more accurate than every faster one."""
    front: list[Row] = []
    for row in sorted(rows, key=lambda row: float(row["seconds"])):
        if float(row["error"]) < (0.8 * float(front[-1]["error"]) if front else math.inf):
            front.append(row)
    return front


def draw_peers(axes: Axes, rows: list[Row]) -> None:
    for scheme, (label, colour, marker) in PEERS.items():
        front = fastest(select(rows, scheme=scheme))
        draw_line(
            axes, front, "seconds", color=colour, marker=marker, markersize=4, linewidth=2.2, label=label
        )


def measured_order(rows: list[Row]) -> float:
    """From the two shortest steps whose errors are above the noise."""
    coarse, fine = [row for row in rows if float(row["error"]) > NOISE][-2:]
    errors, steps = (column((coarse, fine), name) for name in ("error", "step"))
    return math.log(errors[0] / errors[1]) / math.log(steps[0] / steps[1])


def cost_at(rows: list[Row], cost: str, error: float) -> float:
    for (e0, c0), (e1, c1) in pairwise(zip(column(rows, "error"), column(rows, cost), strict=True)):
        if e1 <= error <= e0:
            return c0 * math.pow(c1 / c0, math.log(error / e0) / math.log(e1 / e0))
    return math.nan


def add_tables(section: Section, name: str, rows: list[Row], orders: list[int]) -> None:
    header = ["order", *map(str, orders)]
    section.add_table(
        f"{name}: measured order",
        header,
        (
            [scheme, *(f"{measured_order(select(rows, scheme=scheme, variant=p)):.1f}" for p in orders)]
            for scheme in SCHEME_COLOURS
        ),
    )

    def ratios(scheme: str, order: int) -> str:
        runs = [select(rows, scheme=s, variant=order) for s in (scheme, scheme[:4])]
        error = max(NOISE, *(min(column(run, "error")) for run in runs))
        costs = ("seconds", "solves", "evaluations")
        return " / ".join(f"{cost_at(runs[0], c, error) / cost_at(runs[1], c, error):.2f}" for c in costs)

    section.add_table(
        f"{name}: time / solves / evaluations over the original scheme's, at the least error that both reach",
        header,
        (
            [scheme, *(ratios(scheme, p) for p in orders)]
            for scheme in SCHEME_COLOURS
            if scheme not in FAMILIES
        ),
    )


def draw_families(section: Section, rows: list[Row], stiffness: int) -> None:
    figure = new_figure(12, 10, f"Vibrating system, k = {stiffness}")
    for (top, bottom), family in zip(
        figure.subplots(2, 2, sharex="row", sharey=True).T, FAMILIES, strict=True
    ):
        for order, colour in ORDER_COLOURS.items():
            draw_slope(top, select(rows, scheme=family, variant=order), order, color=colour)
        for axes, x in ((top, "step"), (bottom, "seconds")):
            for ending, style in LINE_STYLES.items():
                for order, colour in ORDER_COLOURS.items():
                    mine = select(rows, scheme=family + ending, variant=order)
                    draw_line(axes, mine, x, color=colour, ls=style, label="" if ending else f"order {order}")
            for ending, colour in ADAPTIVE_COLOURS.items():
                mine = select(rows, scheme=family + ending, variant="adaptive")
                draw_line(axes, mine, x, color=colour, ls=LINE_STYLES[ending], label=f"adaptive {ending}")
            axes.grid(alpha=0.3)
        draw_peers(bottom, rows)
        top.set(title=f"{family}: convergence", ylim=(1e-15, 10), **STEP_LABELS)
        bottom.set(title=f"{family}: efficiency", **TIME_LABELS)
    handles = bottom.get_legend_handles_labels()[0]
    handles += [Line2D([], [], color="0.3", ls=ls, label=s or "original") for s, ls in LINE_STYLES.items()]
    handles += [Line2D([], [], color="0.3", ls=":", label="expected slope")]
    top.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1))
    caption = (
        "Errors are in the energy norm. The adaptive schemes have ε = 1e-7. "
        "ARKStep and the default method choose their own steps."
    )
    section.add_figure(f"vibrating_{stiffness}", figure, caption)


def draw_bars(axes: Axes, rows: list[Row], variants: list[str], name: str, unit: float) -> None:
    width = 0.14
    for k, (scheme, colour) in enumerate(SCHEME_COLOURS.items()):
        mine = [row for row in select(rows, scheme=scheme) if row["variant"] in variants]
        places = [variants.index(row["variant"]) + (k - 2.5) * width for row in mine]
        axes.bar(places, [value / unit for value in column(mine, name)], width, color=colour, label=scheme)
    axes.set_xticks(range(len(variants)), [v if v == "adaptive" else f"order {v}" for v in variants])


def draw_adaptivity(section: Section, rows: list[Row], stiffness: int) -> None:
    rows = [row for row in rows if row["scheme"] not in PEERS]
    fewest, most = (int(pick(column(rows, "steps"))) for pick in (min, max))
    figure = new_figure(12, 4, f"Vibrating system, k = {stiffness}: adaptive against fixed orders")
    left, right = figure.subplots(1, 2)
    draw_bars(left, select(rows, steps=most), ["7", "8", "9", "adaptive"], "seconds", 1e-3)
    left.set(title=f"{most} steps", ylabel="time (ms)")
    draw_bars(right, select(rows, steps=fewest), [*"23456", "adaptive"], "error", SWEEP_TOLERANCE)
    right.set(title=f"{fewest} steps", ylabel="error / ε", yscale="log", ylim=(0.1, None))
    right.axhline(1, color="black", linewidth=0.8)
    right.legend(loc="upper left", bbox_to_anchor=(1, 1))
    caption = "Time at the shortest step, and error at the longest."
    section.add_figure(f"vibrating_{stiffness}_adaptivity", figure, caption)


def draw_vibrating(section: Section) -> None:
    for stiffness in (10, 100):
        rows = section.read(f"vibrating_{stiffness}")
        draw_families(section, rows, stiffness)
        draw_adaptivity(section, rows, stiffness)
        add_tables(section, f"k = {stiffness}", rows, list(ORDER_COLOURS))


def draw_advection_diffusion(section: Section) -> None:
    studies = {order: section.read(f"advection_diffusion_{order}") for order in (5, 8)}
    figure = new_figure(12, 9, "Advection–diffusion")
    for (left, right), (order, rows) in zip(
        figure.subplots(2, 2, sharey="row"), studies.items(), strict=True
    ):
        for axes, x in ((left, "step"), (right, "seconds")):
            for scheme, colour in SCHEME_COLOURS.items():
                mine = select(rows, scheme=scheme)
                draw_line(axes, mine, x, color=colour, ls=LINE_STYLES[scheme[4:]], label=scheme)
            axes.grid(alpha=0.3)
        draw_slope(left, select(rows, scheme="sDeC"), order, color="black", label=f"slope {order}")
        draw_peers(right, rows)
        left.set(title=f"Order {order}: convergence", **STEP_LABELS)
        steps = column(mine, "step")
        left.set_xticks(steps, [f"{step:.2g}" for step in steps])
        left.xaxis.set_minor_formatter(NullFormatter())
        right.set(title=f"Order {order}: efficiency", **TIME_LABELS)
        left.legend()
        right.legend()
    caption = (
        "Grid and step shrink together, at CFL 1, and the error is against the PDE's solution. "
        "ARKStep and the default method choose their own steps, and show their best grid and tolerance."
    )
    section.add_figure("advection_diffusion", figure, caption)
    add_tables(
        section, "Advection–diffusion", [row for rows in studies.values() for row in rows], list(studies)
    )
