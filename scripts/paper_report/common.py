"""Reading the CSV files, and what the figures share."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

Row = dict[str, str]

FAMILIES = ("bDeC", "sDeC")
# By the ending of a scheme's name, as in the paper.
LINE_STYLES = {"": "-", "u": "--", "du": "-."}
ORDER_COLOURS = dict(zip(range(2, 10), ("C0", "C1", "C2", "C3", "C4", "C5", "C6", "C9"), strict=True))
SCHEME_COLOURS = {
    "bDeC": "#08306b",
    "bDeCu": "#2b8cbe",
    "bDeCdu": "#41c6c6",
    "sDeC": "#99000d",
    "sDeCu": "#ef3b2c",
    "sDeCdu": "#fd9e3c",
}


def select(rows: Iterable[Row], **wanted: object) -> list[Row]:
    return [row for row in rows if all(row[key] == str(value) for key, value in wanted.items())]


def column(rows: Iterable[Row], name: str) -> list[float]:
    return [float(row[name]) for row in rows]


def new_figure(width: float, height: float, title: str) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(title)
    return figure


@dataclass
class Section:
    """One experiment's part of the page."""

    folder: Path
    html: list[str] = field(default_factory=list)

    def read(self, name: str) -> list[Row]:
        self.link(name)
        with (self.folder / f"{name}.csv").open(newline="") as file:
            return list(csv.DictReader(file))

    def link(self, name: str) -> Path:
        self.html.append(f'<a href="{name}.csv">{name}.csv</a>')
        return self.folder / f"{name}.csv"

    def add_figure(self, name: str, figure: Figure, caption: str) -> None:
        figure.savefig(self.folder / f"{name}.png", dpi=100)
        image = f'<img src="{name}.png" alt="{name}">'
        self.html.append(f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>")

    def add_table(self, caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        lines = ["".join(f"<th>{escape(cell)}</th>" for cell in header)]
        lines += ["".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows]
        body = "".join(f"<tr>{line}</tr>\n" for line in lines)
        self.html.append(f"<table><caption>{escape(caption)}</caption>\n{body}</table>")
