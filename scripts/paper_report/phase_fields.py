"""Allen–Cahn and Cahn–Hilliard."""

import csv
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from paper_report.common import Row, Section, column, new_figure, select

Field = NDArray[np.float64]

SPACING = 2 * math.pi / 200
ADAPTIVE = "sDeCu adaptive"
ORIGINAL = "sDeC 5"
PAPER_SHAPE = (100, 200)
# On the authors' machine.
ALLEN_CAHN_SECONDS = {ORIGINAL: 253, "sDeCdu 5": 210, ADAPTIVE: 143}
CAHN_HILLIARD_SECONDS = {ORIGINAL: 3734, "sDeCu 5": 2518, ADAPTIVE: 2006}


def read_fields(section: Section, name: str) -> dict[str, list[tuple[float, Field]]]:
    """The times and fields under each label."""
    lines: dict[str, dict[float, list[list[str]]]] = {}
    with section.link(f"{name}_fields").open(newline="") as file:
        for label, t, *values in list(csv.reader(file))[1:]:
            lines.setdefault(label, {}).setdefault(float(t), []).append(values)
    return {
        label: [(t, np.array(u, dtype=float)) for t, u in times.items()] for label, times in lines.items()
    }


def draw_fields(figure: Figure, panels: Sequence[Axes], fields: Sequence[tuple[str, Field]]) -> None:
    for axes, (title, u) in zip(panels, fields, strict=True):
        extent = (0, u.shape[1] * SPACING, 0, u.shape[0] * SPACING)
        image = axes.imshow(u, origin="lower", extent=extent, vmin=-1, vmax=1, interpolation="nearest")
        axes.set_title(title, fontsize="medium")
    figure.colorbar(image, ax=list(panels), label="u", shrink=0.8)


def draw_sweeps(axes: Axes, steps: list[Row]) -> None:
    mine = select(steps, label=ADAPTIVE)
    axes.plot(column(mine, "t"), column(mine, "sweeps"), "o-", markersize=3, linewidth=1)
    axes.set(
        title="Adaptive sDeCu, ε = 1e-3", xlabel="t", ylabel="sweeps", yticks=range(1, 6), ylim=(0.5, 5.5)
    )
    axes.grid(alpha=0.3)


def draw_costs(axes: Axes, runs: list[Row], paper: dict[str, int]) -> None:
    labels = [ORIGINAL, *(row["label"] for row in runs if row["label"] in ("sDeCu 5", "sDeCdu 5")), ADAPTIVE]
    krylov = runs[0]["linear_iterations"] != "0"
    work, count = ("GMRES iterations", "linear_iterations") if krylov else ("linear solves", "solves")
    costs = {
        "time": {row["label"]: float(row["seconds"]) for row in runs},
        work: {row["label"]: float(row[count]) for row in runs},
        "the paper's time": {label: float(seconds) for label, seconds in paper.items()},
    }
    for k, (name, cost) in enumerate(costs.items()):
        present = [label for label in labels if label in cost]
        places = [labels.index(label) + (k - 1) * 0.28 for label in present]
        bars = axes.bar(places, [cost[label] / cost[ORIGINAL] for label in present], 0.28, label=name)
        unit = " s" if "time" in name else ""
        values = [cost[label] for label in present]
        axes.bar_label(bars, [f"{value:.{int(value < 20)}f}{unit}" for value in values], fontsize="small")
    axes.set_xticks(range(len(labels)), labels)
    axes.set(ylabel="cost over sDeC's", ylim=(0, 1.25 * axes.get_ylim()[1]))
    axes.legend(ncols=3, loc="upper center")


def add_costs(section: Section, name: str, title: str, paper: dict[str, int], u: Field) -> list[Row]:
    runs, steps = section.read(f"{name}_runs"), section.read(f"{name}_steps")
    figure = new_figure(12, 4, f"{title}, {u.shape[1]} × {u.shape[0]} points: sweeps and cost")
    left, right = figure.subplots(1, 2)
    draw_sweeps(left, steps)
    draw_costs(right, runs, paper)
    caption = "Times are processor time. The paper's are from its authors' machine"
    caption += "." if u.shape == PAPER_SHAPE else ", and for 200 × 100 points: compare only the ratios."
    section.add_figure(f"{name}_cost", figure, caption)
    section.add_table("Work", list(runs[0]), (list(row.values()) for row in runs))
    return steps


def draw_allen_cahn(section: Section) -> None:
    fields = {label: frames[0][1] for label, frames in read_fields(section, "allen_cahn").items()}
    shown = [(label, fields[label]) for label in ("sDeC 2", "sDeCu 3", "sDeCu 5", ADAPTIVE)]
    figure = new_figure(12, 6.2, "Allen–Cahn at t = 1")
    draw_fields(figure, list(figure.subplots(2, 2).flat), shown)
    caption = "The order in space is that in time, and 5 for the adaptive scheme."
    section.add_figure("allen_cahn", figure, caption)
    original = fields[ORIGINAL]
    section.add_table(
        "Relative difference from sDeC 5 in the 2-norm",
        list(fields),
        [[f"{np.linalg.norm(u - original) / np.linalg.norm(original):.1e}" for u in fields.values()]],
    )
    add_costs(section, "allen_cahn", "Allen–Cahn", ALLEN_CAHN_SECONDS, original)


def draw_cahn_hilliard(section: Section) -> None:
    fields = read_fields(section, "cahn_hilliard")
    steps = add_costs(
        section, "cahn_hilliard", "Cahn–Hilliard", CAHN_HILLIARD_SECONDS, fields[ADAPTIVE][0][1]
    )
    labels = [label for label in fields if not label.startswith("snapshot")]

    figure = new_figure(12, 6.2, "Cahn–Hilliard at t = 2")
    *panels, mass = figure.subplots(2, 2).flat
    draw_fields(figure, panels, [(label, fields[label][0][1]) for label in labels])
    for label in labels:
        mine = select(steps, label=label)
        mass.plot(column(mine, "t"), column(mine, "mass_drift"), linewidth=1, label=label)
    mass.set(xlabel="t", ylabel="change in the mean of u")
    mass.legend()
    caption = (
        "In the first steps the equation at a node has many solutions, so runs may find different patterns."
    )
    section.add_figure("cahn_hilliard", figure, caption)

    sweeps = {round(float(row["t"]), 5): row["sweeps"] for row in select(steps, label=ADAPTIVE)}
    frames = [frame for label in fields if label not in labels for frame in fields[label]]
    figure = new_figure(12, 6.6, "Cahn–Hilliard: snapshots of adaptive sDeCu")
    shown = [(f"t = {t:.3f}, {sweeps[round(t, 5)]} sweeps", u) for t, u in frames]
    draw_fields(figure, list(figure.subplots(3, 3).T.flat), shown)
    caption = "The columns show the phases separating, the step at which the sweeps rise most, and the end."
    section.add_figure("cahn_hilliard_snapshots", figure, caption)
