"""Two ranks against one, with one thread each. Prints the table of docs/figures.md."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

# A name, where the surface is, and the keys.
CASES = [
    ("Defaults", "one", []),
    ("Cells", "one", ["basis=cells"]),
    ("Cells, an attribute", "one", ["basis=cells", "attributes=height"]),
    ("Cells, spread evenly", "both", ["basis=cells"]),
]
Report = dict[str, float]


def run(program: Path, ranks: int, output: Path, words: list[str]) -> list[Report]:
    command = ["mpiexec", "-n", str(ranks), str(program), str(output), *words, "isovalues=0", "threads=1", "force=yes"]
    lines = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, check=True).stdout
    return sorted(map(json.loads, lines.splitlines()), key=lambda report: report["rank"])


def slowest(reports: list[Report], clock: str) -> float:
    return max(report[clock] for report in reports)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--side", default="256", help="of each rank's cube, in samples")
    parser.add_argument("--period", default="96", help="of the gyroid, in samples")
    parser.add_argument("--repeats", type=int, default=3, help="of each run, of which the quickest counts")
    parser.add_argument("--case", default="", help="only those whose names start so")
    options = parser.parse_args()
    print("| Case | File, kB | One rank, s | Two, s | Speed-up | By processor time | Added MiB: alone; two | Sent, MB | Serial |")
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name, where, keys in (case for case in CASES if case[0].startswith(options.case)):
            files = {ranks: Path(folder, f"{ranks}.isw") for ranks in (1, 2)}
            words = [options.side, options.period, where, *keys]
            one, two = (
                min((run(options.program, ranks, path, words) for _ in range(options.repeats)), key=lambda r: slowest(r, "wall"))
                for ranks, path in files.items()
            )
            assert files[1].read_bytes() == files[2].read_bytes()
            print(
                f"| {name} | {files[1].stat().st_size / 1e3:.0f} | {slowest(one, 'wall'):.2f} | {slowest(two, 'wall'):.2f}",
                f"| {slowest(one, 'wall') / slowest(two, 'wall'):.2f}",
                f"| {slowest(one, 'processor') / slowest(two, 'processor'):.2f}",
                f"| {one[0]['memory']:.0f}; {two[0]['memory']:.0f} and {two[1]['memory']:.0f}",
                f"| {sum(report['bytes'] for report in two) / 1e6:.1f} | {100 * one[0]['serial'] / one[0]['processor']:.2f} % |",
                flush=True,
            )


if __name__ == "__main__":
    main()
