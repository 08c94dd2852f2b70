"""Fails if a folder includes one that is not below it, or if folders or files use each other in a circle.

It takes the folder of a finished build, whose objects tell which file calls which.
"""

import graphlib
import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# Each row may use only the rows under it. docs/architecture.md has the same table.
ROWS = [
    ["cli"],
    ["view"],
    ["api", "methods"],
    ["ranks"],
    ["pipeline"],
    ["settings"],
    ["study", "volume"],
    ["io"],
    ["coding"],
    ["fit"],
    ["contour", "simplify", "transform"],
    ["core"],
    ["include"],
]
DEPTH = {folder: depth for depth, row in enumerate(ROWS) for folder in row}

Graph = dict[str, set[str]]


def top(path: str) -> str:
    return path.split("/")[0]


def includes() -> Graph:
    sources = [path for folder in DEPTH for path in sorted((ROOT / folder).rglob("*.[ch]"))]
    pattern = re.compile(r'^\s*#\s*include\s+["<]([^">]*/[^">]*)[">]', re.MULTILINE)
    return {str(path.relative_to(ROOT)): set(pattern.findall(path.read_text())) for path in sources}


def calls(build: Path) -> Graph:
    """For each source file, those whose functions or data it names."""
    homes: dict[str, str] = {}
    needs: Graph = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = Path(entry["file"]).resolve()
        if not source.is_relative_to(ROOT) or top(name := str(source.relative_to(ROOT))) not in DEPTH:
            continue
        target = Path(entry["directory"], entry["command"].split(" -o ")[1].split()[0])
        listing = subprocess.run(["nm", "-gP", target], capture_output=True, text=True, check=True).stdout
        for symbol, kind, *_ in map(str.split, listing.splitlines()):
            if kind == "U":
                needs.setdefault(name, set()).add(symbol)
            elif symbol.lower().startswith("iw_"):  # the program also defines names of the libraries that it loads late
                homes[symbol] = name
    return {name: {homes[symbol] for symbol in symbols if symbol in homes} for name, symbols in needs.items()}


def wrong_ways(graph: Graph, verb: str) -> list[str]:
    def is_wrong(user: str, used: str) -> bool:
        if top(used) in DEPTH and top(used) != top(user):
            return DEPTH[top(used)] <= DEPTH[top(user)]
        return top(used) in ("..", "tests")

    return [f"{user} {verb} {used}" for user in graph for used in sorted(graph[user]) if is_wrong(user, used)]


def circles(graph: Graph) -> list[str]:
    graph = {user: used - {user} for user, used in graph.items()}
    found: list[str] = []
    while True:
        try:
            graphlib.TopologicalSorter(graph).prepare()
            return found
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            found.append("a circle: " + " -> ".join(circle))
            graph[circle[0]].discard(circle[1])


def by_folder(graph: Graph) -> Graph:
    folders: Graph = {}
    for user, used in graph.items():
        folders.setdefault(str(Path(user).parent), set()).update(str(Path(one).parent) for one in used)
    return folders


def main() -> int:
    included, called = includes(), calls(Path(sys.argv[1]))
    faults = wrong_ways(included, "includes") + wrong_ways(called, "calls") + circles(called)
    faults += circles(by_folder(included))
    print("\n".join(faults) or f"{len(included)} files use each other one way")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
