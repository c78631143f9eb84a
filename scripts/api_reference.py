#!/usr/bin/env python3
"""Usage: scripts/api_reference.py [--check]

Writes docs/api.md from the comments in include/decstep. With --check, only fails if that page is out of date.
"""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HEADERS = ROOT / "include" / "decstep"
PAGE = ROOT / "docs" / "api.md"
# In the order that a user needs them. Any other header that decstep.h includes comes after these.
FIRST = ("integrator.h", "method.h", "solvers.h", "statistics.h", "analysis.h")

ITEM = re.compile(
    r"^/\* === (?P<heading>[^\n]*?) === \*/"
    r"|^/\*\*(?P<summary>(?:(?!\*/).)*)\*/\s*(?P<declaration>(?:DECSTEP_EXPORT|typedef)\s[^;]*);"
    r"|^/\*(?P<prose>.*?)\*/"
    r"|^#if DECSTEP_SUNDIALS_AT_LEAST\((?P<major>\d+), (?P<minor>\d+)\)"
    r"|^(?P<end>#endif)"
    r"|^(?P<undocumented>DECSTEP_EXPORT[^;]*);",
    re.MULTILINE | re.DOTALL,
)
NAME = re.compile(r"\b(DeCStep\w+|NULL|\w+_\w+)\b")


def paragraphs(comment: str) -> list[str]:
    text = re.sub(r"^ *\*(?= |$)", "", comment, flags=re.MULTILINE)
    parts = (" ".join(part.split()) for part in re.split(r"\n\s*\n", text))
    return [re.sub(r"[*<|]", r"\\\g<0>", NAME.sub(r"`\1`", part.replace("`", ""))) for part in parts if part]


def describe(header: Path) -> list[str]:
    """The blocks of Markdown for one header."""
    blocks = [f"## {header.name}"]
    needs = ""
    for item in ITEM.finditer(header.read_text(encoding="utf-8")):
        if item["heading"]:
            blocks.append(f"### {item['heading']}")
        elif item["declaration"]:
            signature = " ".join(item["declaration"].removeprefix("DECSTEP_EXPORT").split()).replace(
                "( ", "("
            )
            entry = f"- `{signature}`<br>\n  {' '.join(paragraphs(item['summary']))}{needs}"
            blocks.append(f"{blocks.pop()}\n{entry}" if blocks[-1].startswith("- ") else entry)
        elif item["prose"]:
            blocks += paragraphs(item["prose"])
        elif item["undocumented"]:
            sys.exit(f"{header.name}: this needs a /** comment */ above it: {item['undocumented']}")
        else:
            needs = "" if item["end"] else f" Needs SUNDIALS {item['major']}.{item['minor']}."
    return blocks


def reference() -> str:
    umbrella = (HEADERS / "decstep.h").read_text(encoding="utf-8")
    included = re.findall(r"#include <decstep/(\w+\.h)>", umbrella)
    names = [*FIRST, *(name for name in included if name not in (*FIRST, "base.h"))]
    blocks = [
        "# API reference",
        "<!-- Written by scripts/api_reference.py from include/decstep. Edit the headers, not this. -->",
        "`#include <decstep/decstep.h>`",
        *paragraphs(umbrella[2 : umbrella.index("*/")]),
        " · ".join(f"[{name}](#{name.replace('.', '')})" for name in names),
    ]
    for name in names:
        blocks += describe(HEADERS / name)
    return "\n\n".join(blocks) + "\n"


def main(arguments: list[str]) -> None:
    if not arguments:
        PAGE.write_text(reference(), encoding="utf-8")
    elif arguments != ["--check"]:
        sys.exit(__doc__)
    elif not PAGE.exists() or PAGE.read_text(encoding="utf-8") != reference():
        sys.exit("docs/api.md is out of date. Run scripts/api_reference.py.")


if __name__ == "__main__":
    main(sys.argv[1:])
