"""Checks that names.txt lists just the public names that the user's manual, its examples or the public headers show.

Usage: names.py PROGRAM [--add], where --add lists the new ones. A released line may not go, from the list, from the
product or from the manual.
"""

import ast
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
NOT_FOR_USERS = {"architecture.md", "checks.md", "glossary.md"}


def help_of(program, *words):
    return subprocess.run([program, *words, "--help"], capture_output=True, text=True, check=True).stdout


def with_choices(name, value):
    yield name
    if "|" in value:
        yield from (f"{name} {choice}" for choice in value.split("|") if choice.islower())


def of_program(program):
    for command in re.findall(r"^  isowave (\w+)", help_of(program), re.M):
        yield f"command {command}"
        section = None
        for line in help_of(program, command).splitlines():
            if found := re.fullmatch(r"\[(\w+)\]", line):
                section = found[1]
            elif found := re.match(r"  (--[\w-]+) ?(\S*)", line):
                yield from with_choices(f"flag {command} {found[1]}", found[2])
            elif section and (found := re.match(r"  (\w+) = (\S+)", line)):
                yield from with_choices(f"key {section}.{found[1]}", found[2])


def of_header(path):
    text = re.sub(r'/\*.*?\*/|^#.*?$|extern "C" {', " ", path.read_text(), flags=re.S | re.M)
    text = " ".join(text.split())
    declarations = re.findall(r"(?:IW_API |typedef (?=\w+ \w+\(|struct \w+ ))([^;]+);", text)
    yield from (f"c {found}" for found in declarations)
    yield from (f"c {found}" for found in re.findall(r"IW_\w+ = -?\d+", text))
    # Members may only be added at the end.
    for members, name in re.findall(r"typedef struct {([^}]*)} (\w+);", text):
        groups = re.findall(r"((?:const )?\w+) ([^;]+);", members)
        parts = [(kind, each.strip()) for kind, names in groups for each in names.split(",")]
        yield from (f"c {name} member {place}: {kind} {member}" for place, (kind, member) in enumerate(parts))


def of_definition(prefix, node):
    name = node.target.id if isinstance(node, ast.AnnAssign) else getattr(node, "name", "_")
    if name.startswith("_"):
        return
    yield f"python {prefix}{name}"
    if isinstance(node, ast.FunctionDef):
        yield from (f"python {prefix}{name} argument {place}: {each.arg}" for place, each in enumerate(node.args.args))
        yield from (f"python {prefix}{name} keyword {each.arg}" for each in node.args.kwonlyargs)
    elif isinstance(node, ast.ClassDef):
        for child in node.body:
            yield from of_definition(f"{prefix}{name}.", child)


def of_python(package):
    exported = ast.literal_eval(re.search(r"__all__ = (\[.*?\])", (package / "__init__.py").read_text(), re.S)[1])
    for path in package.glob("*.py"):
        for node in ast.parse(path.read_text()).body:
            if getattr(node, "name", None) in exported:
                yield from of_definition("", node)


def of_fortran(path):
    text = re.sub(r"&\s*", "", path.read_text().split("\ncontains")[0])
    for names in re.findall(r"^ *(?:.*public|procedure|generic) :: (.*)", text, re.M):
        yield from (f"fortran {name.strip()}" for name in names.split("=>")[0].split(","))


def normalised(text):
    """Flags and keys are one: --max-error is max_error."""
    return {word.strip("-").replace("-", "_").lower() for word in re.findall(r"[\w-]+", text)}


def words_of(paths):
    return normalised(" ".join(path.read_text() for path in paths))


def shown(names, root=ROOT):
    pages = [root / "README.md", *(path for path in root.glob("docs/*.md") if path.name not in NOT_FOR_USERS)]
    manual = words_of(pages)
    libraries = words_of([root / "docs/libraries.md", *root.glob("include/*.h"), *root.glob("examples/*/*.*")])

    def is_shown(name):
        kind, _, text = name.partition(" ")
        # Neither a value, nor an argument's place, nor the class or section that holds it.
        words = re.sub(r" = .*|argument \d+: (self)?|keyword |\w+\.", " ", text)
        return kind == "c" or normalised(words) <= (libraries if kind in ("python", "fortran") else manual)

    return set(filter(is_shown, names))


def main():
    found = {*of_program(sys.argv[1]), *of_python(ROOT / "bindings/python/isowave")}
    found.update(of_fortran(ROOT / "bindings/fortran/isowave.f90"))
    found.update(name for header in (ROOT / "include").glob("*.h") for name in of_header(header))
    public = shown(found)
    listed = set((HERE / "names.txt").read_text().splitlines())
    if "--add" in sys.argv:
        listed |= public
        (HERE / "names.txt").write_text("".join(f"{name}\n" for name in sorted(listed)))
    faults = [f"gone: {name}" for name in sorted(listed - found)]
    faults += [f"not listed (use --add): {name}" for name in sorted(public - listed)]
    faults += [f"not in the manual: {name}" for name in sorted((listed & found) - public)]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
