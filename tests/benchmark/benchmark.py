"""Measures isowave's speed or sizes, beside the peers' where this Python has them. Prints Markdown."""

import argparse
import importlib
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

import sizes
import speed
from program import Bench, Failure

SUBJECTS = {
    "sizes": "rate and distortion, in place of speed",
    "interfaces": "isosurfaces through the program, the libraries, the page and ParaView",
    "meshes": "`compress` on triangle meshes with shared vertices",
    "grids": "`pack` on the files' /field",
    "scattered": "`triangulate` and `resample`, also on any terrain's /height",
    "dissertation": "the same two, beside the tables of Bertram's dissertation",
}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("fields", nargs="*", metavar="FILE[:DATASET][@ISOVALUE]",
                        help="by default /field and its attribute 'isovalue'; without any, fields are made")  # fmt: skip
    subjects = parser.add_mutually_exclusive_group()
    for name, meaning in SUBJECTS.items():
        subjects.add_argument(f"--{name}", dest="subject", action="store_const", const=name, default="speed", help=meaning)
    parser.add_argument("--known", type=Path, metavar="SIZES.jsonl", help="the peers' sizes, which take long to measure")
    parser.add_argument("--into", type=Path, metavar="PAGE.md", help="also replace what follows <!-- SUBJECT --> there")
    parser.add_argument("--rounds", type=int, default=3, help="of timing (default 3)")
    parser.add_argument("--busy", action="store_true", help="with --interfaces: our processor time, for a machine under load")
    parser.add_argument("--shrink", type=int, default=1, choices=(1, 2, 4, 8), help="make smaller fields, for a quick look")
    parser.add_argument("--build", type=Path, default=Path(__file__).resolve().parents[2] / "build", metavar="FOLDER")
    options = parser.parse_intermixed_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    return options


def find_peers() -> ModuleType | None:
    try:
        return importlib.import_module("peers")
    except ImportError as error:
        print(f"the peers are not measured ({error}); docs/figures.md says how to install them", file=sys.stderr)
        return None


def around_marks(page: Path, subject: str) -> tuple[str, str]:
    opening, closing = f"<!-- {subject} -->", "<!-- end -->"
    before, _, rest = page.read_text().partition(opening)
    _, closed, after = rest.partition(closing)
    if not closed:
        raise Failure(f"{page}: no {opening} followed by {closing}")
    return before + opening, closing + after


def report(options: argparse.Namespace, bench: Bench) -> Iterable[str]:
    peers, subject = find_peers(), options.subject
    if subject in ("speed", "sizes"):
        fields = [bench.given_field(text) for text in options.fields]
        picture = (options.into.parent if options.into else options.build) / "sizes.png"
        if subject == "sizes":
            return sizes.report(bench, fields, peers, options.known, picture)
        return speed.report(bench, fields, peers)
    if not peers:
        raise Failure(f"--{subject} needs the peers")
    if subject == "interfaces":
        return importlib.import_module(subject).report(bench, options.busy)
    if subject in ("meshes", "grids") and not options.fields:
        raise Failure(f"--{subject} needs files")
    paths = [Path(text) for text in options.fields]
    if subject == "dissertation":
        return importlib.import_module("scattered").beside_dissertation(bench, paths)
    return importlib.import_module(subject).report(bench, paths)


def measure(options: argparse.Namespace, scratch: Path) -> None:
    if options.into:
        around_marks(options.into, options.subject)
    bench = Bench(options.build, scratch, options.rounds, options.shrink)
    blocks = []
    for block in report(options, bench):
        print(block, flush=True)
        blocks.append(block)
    if options.into:
        before, after = around_marks(options.into, options.subject)
        options.into.write_text("\n".join([before + "\n", *blocks, after]))


def main() -> None:
    options = arguments()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            measure(options, Path(scratch))
    except (Failure, OSError) as error:
        sys.exit(f"benchmark: {error}")


if __name__ == "__main__":
    main()
