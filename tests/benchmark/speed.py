"""Times isowave: each stage, beside the peers, with more threads and more surface, and against memory."""

import os
import platform
import re
import statistics
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from program import STAGES, Bench, Field, Run, table

CODINGS = {
    "compress": (),
    "compress --basis bicubic": ("--basis", "bicubic"),
    "compress --basis cells": ("--basis", "cells"),
    "compress --basis cells --effort fast": ("--basis", "cells", "--effort", "fast"),
}
THREADED = ("compress --basis bicubic", "compress --basis cells")
CHAIN = ("read", "contour", "simplify", "encode")
CORES = len(os.sched_getaffinity(0))
NODE_CORES = 64


def median_run(runs: Iterable[Run]) -> Run:
    ordered = sorted(runs, key=lambda run: run.wall)
    return ordered[len(ordered) // 2]


def machine() -> str:
    cpus = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", cpus)
    vectors = "AVX-512" if "avx512_vnni" in cpus else "AVX2" if " avx2" in cpus else "no AVX2"
    return f"{model[1] if model else platform.machine()}, {CORES} cores, {vectors}"


def one_round(bench: Bench, field: Field) -> dict[str, Run]:
    mesh = bench.scratch / "out.ply"
    runs = {name: bench.compress(field, *flags, name=str(k)) for k, (name, flags) in enumerate(CODINGS.items())}
    for k, flags in enumerate(CODINGS.values()):
        runs[" ".join(["decode", *flags])] = bench.isowave("decode", bench.scratch / f"{k}.isw", "-o", mesh)
    runs["contour"] = bench.isowave("contour", *field.words, "-o", mesh)
    return runs


def peer_of(command: str) -> tuple[str, tuple[str, ...]]:
    if command.startswith("compress"):
        return "the chain", CHAIN
    return ("Draco's decoder", ("decode",)) if command.startswith("decode") else ("reading and VTK", CHAIN[:2])


def measured(bench: Bench, field: Field, peers: ModuleType | None) -> dict[str, tuple[Run, float]]:
    """Each command's median run, and its median ratio to the peer, or without one its seconds."""
    rounds = [(peers.seconds(field) if peers else {}, one_round(bench, field)) for _ in range(bench.rounds)]

    def figure(name: str) -> float:
        return statistics.median(runs[name].wall / (sum(seconds[link] for link in peer_of(name)[1]) if peers else 1)
                                 for seconds, runs in rounds)  # fmt: skip

    return {name: (median_run(runs[name] for _, runs in rounds), figure(name)) for name in rounds[0][1]}


def commands(bench: Bench, fields: list[Field], peers: ModuleType | None) -> Iterator[str]:
    results = [measured(bench, field, peers) for field in fields]
    rows = [["Contour vertices", "", *(f"{each['compress'][0].number('contour +# vertices'):,.0f}" for each in results), ""]]
    for name in results[0]:
        figures = [each[name][1] for each in results]
        figures.append(statistics.geometric_mean(figures))
        rows.append([f"`{name}`", peer_of(name)[0] if peers else "", *(f"{figure:.2f}" for figure in figures)])
    yield ("Our seconds over the peer's" if peers else "Seconds") + ". The flags beside `decode` are those that made its file.\n"
    yield table(["Command", "Peer", *(field.name for field in fields), "Geometric mean"], rows)
    first = {name: results[0][name][0] for name in CODINGS}
    stages = ([f"`{name}`", f"{run.wall:.2f}", *(f"{run.stage(stage):.2f}" for stage in STAGES)] for name, run in first.items())
    yield table([f"Seconds for {fields[0].name}; by stage, over all threads", "wall", *STAGES], stages)


def thread_row(bench: Bench, field: Field, name: str) -> list[object]:
    def compress(threads: int, output: str = "out") -> Run:
        return bench.compress(field, *CODINGS[name], "--threads", threads, name=output)

    rounds = [(compress(1), compress(CORES)) for _ in range(bench.rounds)]
    one, every = median_run(run for run, _ in rounds), median_run(run for _, run in rounds)
    with ThreadPoolExecutor(CORES) as pool:
        apart = statistics.mean(run.wall for run in pool.map(lambda k: compress(1, str(k)), range(CORES)))
    # While one thread works alone the others are idle, and that is all the idle time that there is.
    serial = min(max((CORES * every.wall - every.busy) / (CORES - 1) / every.busy, 0), 1)
    figures = one.wall / every.wall, CORES * one.wall / apart
    return [field.name, f"`{name}`", *(f"{figure:.2f}" for figure in figures), f"{serial:.1%}",
            f"{1 / (serial + (1 - serial) / NODE_CORES):.0f}"]  # fmt: skip


def threads(bench: Bench, fields: list[Field]) -> Iterator[str]:
    yield "### Threads\n"
    head = ["Field", "Command", f"Gain from {CORES} threads", f"From {CORES} processes", "Serial share",
            f"Predicted gain on {NODE_CORES} cores"]  # fmt: skip
    yield table(head, [thread_row(bench, field, name) for field in fields for name in THREADED])


def series(bench: Bench) -> Iterator[str]:
    for step in range(8):
        bench.made_field(f"step_{step}", "stirred", (8 + step / 2) / bench.shrink, (65, 65, 65))
    job = bench.scratch / "series.ini"
    job.write_text("files = step_*.h5\nisovalues = 0\npath = series/{stem}.isw\nforce = yes\n")
    rows = []
    for name in THREADED:
        flags = CODINGS[name]
        rounds = [[bench.isowave("run", job, *flags, "--threads", n).wall for n in (1, CORES)] for _ in range(bench.rounds)]
        one, gain = statistics.median(a for a, _ in rounds), statistics.median(a / b for a, b in rounds)
        rows.append([f"`{name.replace('compress', 'run')}`", f"{one:.2f}", f"{gain:.2f}"])
    yield table(["Eight steps of one small brick", "Seconds on one thread", f"Gain from {CORES} threads"], rows)


def growth(bench: Bench, small: Field) -> Iterator[str]:
    large = bench.made_field("ten-bricks", "blobs", 10 / bench.shrink, (129, 129, 1281))
    rows = []
    for name in THREADED:
        runs = [bench.compress(field, *CODINGS[name], "--threads", 1) for field in (small, large)]
        surface = runs[1].number("contour +# vertices") / runs[0].number("contour +# vertices")
        rows.append([f"`{name}`", f"{surface:.1f}", f"{runs[1].wall / runs[0].wall:.1f}"])
    yield "### More surface, and less\n"
    yield table(["One thread, ten bricks over one", "Vertices", "Seconds"], rows)
    sparse = bench.compress(replace(large, isovalue=2), "--basis", "cells", "--threads", 1)
    yield (f"With only {sparse.number('contour +# vertices'):,.0f} vertices in the ten bricks, `compress --basis cells` "
           f"takes {sparse.wall:.2f} s, of which reading is {sparse.stage('read'):.2f} s.\n")  # fmt: skip


def bandwidth(bench: Bench) -> Iterator[str]:
    lines = [line.split("\t") for line in bench.probe("bandwidth", bench.shrink).text.splitlines()]
    yield "### Memory bandwidth\n"
    rows = ([name, f"{float(rate):.1f}", f"{float(rate) / float(lines[0][1]):.0%}"] for name, rate in lines)
    yield table(["One thread", "GB/s", "Of a plain read"], rows)


def report(bench: Bench, fields: list[Field], peers: ModuleType | None) -> Iterator[str]:
    fields = fields or [bench.made_field("stirred", "stirred", 10 / bench.shrink, (257, 257, 257))]
    yield f"Measured on {machine()}; rounds for each field's medians: {bench.rounds}.\n"
    yield from commands(bench, fields, peers)
    one_brick = bench.made_field("one-brick", "blobs", 10 / bench.shrink, (129, 129, 129))
    if CORES > 1:
        yield from threads(bench, [fields[0], one_brick])
        yield from series(bench)
    yield from growth(bench, one_brick)
    yield from bandwidth(bench)
