"""Checks that docs/functions.md lists every function for ARKStep in the installed ARKODE headers, and that
the compatibility header renames each. pkg-config must find an installed DeCStep.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

HEADERS = ("arkode", "arkode_ls", "arkode_arkstep", "arkode_bandpre", "arkode_bbdpre")
STATUSES = ("Twins", "Twins with a difference", "Accepted with a warning", "Refused")
# These take no handle, so ARKODE's own serve.
KEPT = re.compile(r"ARKode(ButcherTable_|SPRKTable_|Get(Lin)?ReturnFlagName)")


def declared_functions(*options: str) -> set[str]:
    flags = shlex.split(subprocess.check_output(["pkg-config", "--cflags", "decstep"], text=True))
    includes = "".join(f"#include <arkode/{header}.h>\n" for header in HEADERS)
    command = [os.environ.get("CC", "cc"), "-E", "-P", *flags, *options, "-x", "c", "-"]
    code = re.sub(r'"[^"]*"', "", subprocess.check_output(command, input=includes, text=True))
    return set(re.findall(r"\b(ARK(?:Step|ode|BandPrec|BBDPrec)\w+)\s*\((?!\s*\*)", code))


def listed_names(page: str) -> list[str]:
    """The names in the first column of the tables, in the sections that are named for a status."""
    sections = [part for part in page.split("\n## ") if part.split("\n")[0] in STATUSES]
    cells = re.findall(r"^\| (`[^|]+)\|", "\n".join(sections), re.MULTILINE)
    return re.findall(r"`(\w+)`", " ".join(cells))


def main() -> int:
    listed = listed_names(Path(sys.argv[1]).read_text())
    functions = {name for name in declared_functions() if not name.startswith("ARKodeButcherTable_")}
    faults = [] if "ARKStepCreate" in functions else ["ARKODE's headers could not be read"]
    faults += [f"{name} is listed twice" for name in sorted(set(listed)) if listed.count(name) > 1]
    faults += [
        f"{name} is not in {sys.argv[1]}"
        for name in sorted(functions)
        if re.sub(r"^ARK(Step|ode)?", "", name) not in listed
    ]
    remaining = declared_functions("-include", "decstep/arkode_compat.h")
    faults += [f"{name} is not renamed" for name in sorted(remaining) if not KEPT.match(name)]
    print("\n".join(faults) or f"All {len(functions)} functions are listed and renamed.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
