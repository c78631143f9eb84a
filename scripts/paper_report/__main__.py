"""Usage: python -m paper_report FOLDER EXPERIMENT ...

Draws the experiments from their CSV files in FOLDER. The page there also keeps those drawn before.
"""

import sys
from pathlib import Path

from paper_report import convergence, phase_fields, stability, van_der_pol
from paper_report.common import Section

EXPERIMENTS = {
    "stability": ("4.1, 4.2 Linear stability", stability.draw),
    "vibrating": ("5.1, 5.2 Vibrating system", convergence.draw_vibrating),
    "van_der_pol": ("5.3 Van der Pol oscillator", van_der_pol.draw),
    "advection_diffusion": ("5.4 Advection–diffusion", convergence.draw_advection_diffusion),
    "allen_cahn": ("5.5 Allen–Cahn", phase_fields.draw_allen_cahn),
    "cahn_hilliard": ("5.6 Cahn–Hilliard", phase_fields.draw_cahn_hilliard),
}

HEAD = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>DeCStep: the paper's experiments</title>
<style>
body { font-family: sans-serif; max-width: 1250px; margin: 2em auto; padding: 0 1em }
figure { margin: 1.5em 0 } img { max-width: 100% } a { margin-right: 1em }
table { border-collapse: collapse; margin: 1.5em 0 } caption { text-align: left }
td, th { border: 1px solid #ccc; padding: 0.2em 0.6em; text-align: right }
</style>
<h1>The paper's experiments, run with DeCStep</h1>
<p>Sections are those of Micalizzi and Torlo, “New Efficient Implicit-Explicit Deferred Correction methods”.
docs/paper.md sets its claims beside these results.</p>
"""


def main(arguments: list[str]) -> None:
    if not arguments or any(name not in EXPERIMENTS for name in arguments[1:]):
        sys.exit(f"{__doc__}The experiments are: {' '.join(EXPERIMENTS)}")
    folder = Path(arguments[0])
    for name in arguments[1:]:
        title, draw = EXPERIMENTS[name]
        section = Section(folder, [f"<h2>{title}</h2>"])
        draw(section)
        (folder / f"{name}.part").write_text("\n".join(section.html) + "\n", encoding="utf-8")
    parts = (folder / f"{name}.part" for name in EXPERIMENTS)
    body = "".join(part.read_text(encoding="utf-8") for part in parts if part.exists())
    (folder / "index.html").write_text(f"{HEAD}{body}</html>\n", encoding="utf-8")


main(sys.argv[1:])
