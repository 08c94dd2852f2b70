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

OPENING, CLOSING = "<!-- measured -->", "<!-- end -->"


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("fields", nargs="*", metavar="FILE[:DATASET][@ISOVALUE]",
                        help="by default /field and its attribute 'isovalue'; without any, fields are made")  # fmt: skip
    parser.add_argument("--sizes", action="store_true", help="rate and distortion in place of speed")
    parser.add_argument("--grids", action="store_true", help="`pack` on the files' /field, in place of surfaces; needs the peers")
    parser.add_argument("--scattered", action="store_true", help="`triangulate` and `resample`, also on any terrain's /height")
    parser.add_argument("--known", type=Path, metavar="SIZES.jsonl", help="the peers' sizes, which take long to measure")
    parser.add_argument("--into", type=Path, metavar="PAGE.md", help=f"also replace what follows {OPENING} there")
    parser.add_argument("--rounds", type=int, default=3, help="of timing (default 3)")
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
        print(f"the peers are not measured ({error}); docs/speed.md says how to install them", file=sys.stderr)
        return None


def around_marks(page: Path) -> tuple[str, str]:
    before, _, rest = page.read_text().partition(OPENING)
    _, closed, after = rest.partition(CLOSING)
    if not closed:
        raise Failure(f"{page}: no {OPENING} followed by {CLOSING}")
    return before + OPENING, CLOSING + after


def report(options: argparse.Namespace, bench: Bench) -> Iterable[str]:
    peers = find_peers()
    if options.scattered:
        if not peers:
            raise Failure("--scattered needs the peers' NumPy and h5py")
        return importlib.import_module("scattered").report(bench, [Path(text) for text in options.fields])
    if options.grids:
        if not peers or not options.fields:
            raise Failure("--grids needs the peers, and files")
        return importlib.import_module("grids").report(bench, [Path(text) for text in options.fields])
    fields = [bench.given_field(text) for text in options.fields]
    picture = options.into.with_suffix(".png") if options.into else options.build / "sizes.png"
    return sizes.report(bench, fields, peers, options.known, picture) if options.sizes else speed.report(bench, fields, peers)


def measure(options: argparse.Namespace, scratch: Path) -> None:
    if options.into:
        around_marks(options.into)
    bench = Bench(options.build, scratch, options.rounds, options.shrink)
    blocks = []
    for block in report(options, bench):
        print(block, flush=True)
        blocks.append(block)
    if options.into:
        before, after = around_marks(options.into)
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
