"""Pictures and pages in a notebook, which the program makes."""

from __future__ import annotations

import html
import os
import shutil
import subprocess
import sysconfig
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ._archive import Source, stream
from ._errors import Error, UsageError
from ._study import Sources, listed


def _program() -> str:
    """Where `cmake --install` puts it beside this package, or where pip does, or on the PATH."""
    folders = [*(str(prefix / "bin") for prefix in Path(__file__).resolve().parents[4:5]), sysconfig.get_path("scripts")]
    found = shutil.which("isowave", path=os.pathsep.join([*folders, *os.get_exec_path()]))
    if not found:
        raise Error("drawing needs the program isowave, which is not on the PATH")
    return found


def _path_of(source: Source, spare: Path) -> str:
    if isinstance(source, str | os.PathLike):
        return os.path.abspath(source)
    with stream(source) as file, open(spare, "wb") as copy:
        file.seek(0)
        shutil.copyfileobj(file, copy)
    return str(spare)


def _flag(keyword: str, value: object) -> list[str]:
    name = "--" + keyword.replace("_", "-")
    if value is None or isinstance(value, bool):
        return [name] if value else []
    return [f"{name}={('x' if keyword == 'size' else ',').join(map(str, np.ravel(np.asarray(value, object))))}"]


def run(command: str, sources: Sources, output: str, flags: dict[str, object]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        paths = [_path_of(source, Path(folder, f"{k}.isw")) for k, source in enumerate(listed(sources))]
        words = [word for keyword, value in flags.items() for word in _flag(keyword, value)]
        made = Path(folder, output)
        ended = subprocess.run([_program(), command, *paths, *words, "--quiet", "-o", made], capture_output=True, check=False)
        if ended.returncode != 0:
            message = ended.stderr.decode(errors="replace").strip().removeprefix("isowave: ")
            raise (UsageError if ended.returncode == 2 else Error)(message)
        if not made.exists():
            raise UsageError("a picture shows one step; choose it with step, index or time")
        return made.read_bytes()


@dataclass(frozen=True)
class Picture:
    """A notebook shows it."""

    png: bytes = field(repr=False)

    def _repr_png_(self) -> bytes:
        return self.png


@dataclass(frozen=True)
class Page:
    """A notebook shows it, with all its controls."""

    html: str = field(repr=False)

    def _repr_html_(self) -> str:
        return (
            f'<iframe srcdoc="{html.escape(self.html)}" style="width: 100%; height: 640px; border: 0" allowfullscreen></iframe>'
        )


def render(sources: Sources, **flags: object) -> Picture:
    """The picture of `isowave render`, whose flags are the keywords: `render(path, color="size", size=(800, 600))`."""
    return Picture(run("render", sources, "picture.png", flags))


def view(sources: Sources, **flags: object) -> Page:
    """The page of `isowave view`, likewise."""
    return Page(run("view", sources, "page.html", flags).decode())
