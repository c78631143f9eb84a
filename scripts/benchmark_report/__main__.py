"""Summarises results of the benchmark harness, running it first if asked to."""

import argparse
import json
import subprocess
import sys
from pathlib import Path

import tables
from results import OURS, SCHEMES, load, write_csv


def parse_arguments() -> argparse.Namespace:
    def names(text: str) -> list[str]:
        return text.split(",")

    parser = argparse.ArgumentParser(prog="benchmark_report", description=__doc__)
    parser.add_argument("results", nargs="*", type=Path, help="JSON files of earlier runs, oldest first")
    parser.add_argument("--run", type=Path, metavar="HARNESS", help="run this program, and add its results")
    parser.add_argument("--out", type=Path, required=True, help="the directory to write to")
    parser.add_argument(
        "--references", type=Path, help="where references are kept (default: with the output)"
    )
    parser.add_argument("--problems", type=names, default=[], help="run only these workloads")
    parser.add_argument("--skip", type=names, default=[], help="run all but these")
    parser.add_argument("--contenders", type=names, default=[], help="run only these; also peers and schemes")
    parser.add_argument("--time-limit", default="1", help="seconds after which a run is abandoned")
    parser.add_argument("--budget", default="0.005", help="seconds for which a run is repeated")
    parser.add_argument(
        "--rounds", type=int, default=1, help="run it all this often, and keep the best times"
    )
    parser.add_argument("--no-plots", action="store_true")
    arguments = parser.parse_intermixed_args()
    if not arguments.run and not arguments.results:
        parser.error("give result files, or --run")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    return arguments


def select(known: list[str], wanted: list[str], skipped: list[str]) -> str:
    """A regular expression for the chosen names."""
    for name in wanted + skipped:
        if name not in known:
            raise SystemExit(f"'{name}' is not one of: {', '.join(known)}")
    return "(" + "|".join(name for name in wanted or known if name not in skipped) + ")"


def run_harness(arguments: argparse.Namespace) -> Path:
    harness = arguments.run.resolve()
    listing = subprocess.run([harness, "--benchmark_list_tests"], capture_output=True, text=True, check=True)
    points = [line.split("/") for line in listing.stdout.splitlines()]
    workloads, contenders = (list(dict.fromkeys(point[k] for point in points)) for k in (0, 1))
    groups = {"schemes": list(SCHEMES), "peers": [c for c in contenders if c not in (OURS, *SCHEMES)]}
    wanted = [name for word in arguments.contenders for name in groups.get(word, [word])]
    pattern = f"^{select(workloads, arguments.problems, arguments.skip)}/{select(contenders, wanted, [])}/"

    references: Path = arguments.references or arguments.out
    references.mkdir(parents=True, exist_ok=True)
    output: Path = arguments.out / "results.json"
    if output.resolve() in (path.resolve() for path in arguments.results):
        raise SystemExit(f"This run would overwrite {output}; rename that file or choose another --out.")
    command = [
        harness,
        f"--benchmark_filter={pattern}",
        f"--benchmark_out={output}",
        f"--references={references}",
        f"--time_limit={arguments.time_limit}",
        f"--budget={arguments.budget}",
    ]
    # A shared machine is slow for seconds at a time, which only repetitions far apart can see past.
    measured = []
    for _ in range(arguments.rounds):
        # The points are progress, which goes to the error stream and leaves the summary alone on the output.
        subprocess.run(command, stdout=sys.stderr, check=True)
        report = json.loads(output.read_text())
        measured += [point for point in report["benchmarks"] if "rtol" in point]
    output.write_text(json.dumps({**report, "benchmarks": measured}, indent=1))
    return output


def main() -> None:
    arguments = parse_arguments()
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
        load(arguments.results)  # A bad file is better found before a long run.
        results = load(arguments.results + ([run_harness(arguments)] if arguments.run else []))
    except OSError as error:
        raise SystemExit(str(error)) from error
    except subprocess.CalledProcessError as error:
        raise SystemExit(
            f"The harness failed with status {error.returncode}. {error.stderr or ''}"
        ) from error
    write_csv(results, arguments.out / "results.csv")
    headline = tables.headline(results)
    (arguments.out / "summary.md").write_text(headline + tables.details(results), encoding="utf-8")
    if not arguments.no_plots:
        from plots import plot_all  # Importing matplotlib takes as long as a quick run.

        plot_all(results, arguments.out)
    print(f"{headline}The rest is in {arguments.out}, starting with summary.md.")


if __name__ == "__main__":
    main()
