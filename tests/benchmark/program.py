"""Runs isowave and the benchmark's probe, and reads what they print."""

import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

STAGES = ("read", "contour", "simplify", "fit", "certify", "code", "write")


class Failure(Exception):
    """A command failed, or the benchmark was asked for something that it cannot do."""


class Point(NamedTuple):
    size: float
    rms: float


@dataclass(frozen=True)
class Field:
    path: Path
    dataset: str
    isovalue: float

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def words(self) -> tuple[object, ...]:
        return f"{self.path}:{self.dataset}", "--iso", self.isovalue


@dataclass
class Run:
    wall: float
    busy: float  # processor seconds of all threads
    text: str

    def number(self, pattern: str) -> float:
        found = re.search(pattern.replace("#", r"([0-9.]+(?:e[-+]?[0-9]+)?)"), self.text)
        if not found:
            raise Failure(f"no '{pattern}' in: {self.text}")
        return float(found[1])

    def stage(self, name: str) -> float:
        return self.number(f"over all threads:.* {name} #")


def run(*command: object) -> Run:
    """Waiting threads sleep, so that processor time is work."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        with subprocess.Popen(words, stdout=output, stderr=output, env={**os.environ, "OMP_WAIT_POLICY": "passive"}) as child:
            _, status, usage = os.wait4(child.pid, 0)
            wall = time.perf_counter() - start
        output.seek(0)
        text = output.read()
    if status != 0:
        raise Failure(f"{' '.join(words)} failed: {text.strip()}")
    return Run(wall, usage.ru_utime + usage.ru_stime, text)


@dataclass
class Bench:
    build: Path
    scratch: Path
    rounds: int
    shrink: int  # divides each side of the fields that are made

    def isowave(self, *words: object) -> Run:
        return run(self.build / "isowave", *words)

    def probe(self, *words: object) -> Run:
        return run(self.build / "tests/benchmark/probe", *words)

    def compress(self, field: Field, *flags: object, name: str = "out") -> Run:
        return self.isowave("compress", *field.words, *flags, "-o", self.scratch / f"{name}.isw")

    def made_field(self, name: str, kind: str, scale: float, size: tuple[int, int, int]) -> Field:
        path = self.scratch / f"{name}.h5"
        self.probe("field", path, kind, scale, *((side - 1) // self.shrink + 1 for side in size))
        return Field(path, "/field", 0)

    def given_field(self, text: str) -> Field:
        """From FILE[:DATASET][@ISOVALUE]."""
        place, at, isovalue = text.rpartition("@") if "@" in text and not Path(text).exists() else (text, "", "")
        path, _, dataset = (place, "", "/field") if ":" not in place or Path(place).exists() else place.rpartition(":")
        try:
            return Field(Path(path), dataset, float(isovalue if at else self.probe("isovalue", path, dataset).text))
        except ValueError:
            raise Failure(f"{text}: the isovalue is no number") from None


def table(head: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    names = list(head)
    lines = [names, ["---"] * len(names), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
