"""The Van der Pol oscillator at long steps."""

import numpy as np
from matplotlib.axes import Axes

from paper_report.common import LINE_STYLES, SCHEME_COLOURS, Row, Section, column, new_figure, select

STEPS = (30, 80, 150, 300)


def runs_of(rows: list[Row], variant: str, steps: int) -> dict[str, list[Row]]:
    runs = {scheme: select(rows, scheme=scheme, variant=variant, steps=steps) for scheme in SCHEME_COLOURS}
    return {scheme: run for scheme, run in runs.items() if run}


def draw_solutions(axes: Axes, rows: list[Row], variant: str, steps: int) -> None:
    reference = select(rows, scheme="reference")
    axes.plot(column(reference, "t"), column(reference, "y"), color="0.8", linewidth=5, label="reference")
    for scheme, run in runs_of(rows, variant, steps).items():
        t, y, colour = column(run, "t"), column(run, "y"), SCHEME_COLOURS[scheme]
        axes.plot(t, y, LINE_STYLES[scheme[4:]], color=colour, linewidth=1.2, label=scheme)
        if len(run) <= steps:
            axes.plot(t[-1], y[-1], "X", color=colour, markersize=10)
    axes.set(title=f"{steps} steps", ylabel="y", xlim=(0, 20), ylim=(-3.5, 3.5))


def draw_sweeps(axes: Axes, rows: list[Row], steps: int) -> None:
    for scheme, run in runs_of(rows, "adaptive", steps).items():
        style = {"color": SCHEME_COLOURS[scheme], "ls": LINE_STYLES[scheme[4:]], "linewidth": 1}
        axes.plot(column(run[1:], "t"), column(run[1:], "sweeps"), **style)
    axes.set(title=f"{steps} steps", ylabel="sweeps", xlim=(0, 20), ylim=(0, 26))


def summary(rows: list[Row], run: list[Row], steps: int) -> str:
    if len(run) <= steps:
        return f"fails at t = {float(run[-1]['t']):.1f}"
    reference = select(rows, scheme="reference")
    exact = np.interp(column(run, "t"), column(reference, "t"), column(reference, "y"))
    sweeps = column(run[1:], "sweeps")
    spread = f" ({min(sweeps):.0f}–{max(sweeps):.0f} sweeps)" if run[0]["variant"] == "adaptive" else ""
    return f"{np.abs(exact - column(run, 'y')).max():.2g}{spread}"


def draw(section: Section) -> None:
    rows = section.read("van_der_pol")
    caption = "Lines join the ends of the steps. A cross would mark where a run failed."

    figure = new_figure(12, 6.5, "Van der Pol: order 5")
    for axes, steps in zip(figure.subplots(2, 2, sharex=True).flat, STEPS, strict=True):
        draw_solutions(axes, rows, "5", steps)
    figure.axes[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
    figure.supxlabel("t")
    section.add_figure("van_der_pol_5", figure, caption)

    figure = new_figure(12, 10, "Van der Pol: adaptive, ε = 1e-6, up to order 25")
    for (left, right), steps in zip(figure.subplots(4, 2, sharex=True), STEPS, strict=True):
        draw_solutions(left, rows, "adaptive", steps)
        draw_sweeps(right, rows, steps)
    handles = left.get_legend_handles_labels()[0]
    figure.axes[1].legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1))
    figure.supxlabel("t")
    section.add_figure("van_der_pol_adaptive", figure, caption)

    section.add_table(
        "Largest error in y",
        ["steps", *map(str, STEPS)],
        (
            [f"{scheme} {variant}", *(summary(rows, runs_of(rows, variant, n)[scheme], n) for n in STEPS)]
            for variant in ("5", "adaptive")
            for scheme in runs_of(rows, variant, STEPS[0])
        ),
    )
