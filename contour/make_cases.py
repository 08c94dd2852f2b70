"""Derives the marching-cubes table: python3 contour/make_cases.py > contour/cases.c

The numbering of corners and edges is that of cases.h. On each face of a cell, every run of corners above
the isovalue is cut off by one segment. The segments join into loops, and each loop is triangulated.
"""

import itertools
import math
import random
from collections.abc import Iterator

Point = tuple[float, ...]
Triangle = tuple[int, int, int]

DRAWS = 400
SLIVER_WEIGHT = 0.0005  # decides between triangulations that follow the surface equally well


def edge_ends(edge: int) -> tuple[int, int]:
    axis = edge // 4
    low = (edge & 1) << (axis + 1) % 3 | (edge >> 1 & 1) << (axis + 2) % 3
    return low, low | 1 << axis


EDGES = {frozenset(edge_ends(edge)): edge for edge in range(12)}


def face_corners(face: int) -> list[int]:
    """Counter-clockwise, seen from outside the cell."""
    axis, upper = divmod(face, 2)
    ring = [upper << axis | u << (axis + 1) % 3 | v << (axis + 2) % 3 for u, v in ((0, 0), (1, 0), (1, 1), (0, 1))]
    return ring if upper else ring[::-1]


def share_face(a: int, b: int) -> bool:
    return any({*edge_ends(a), *edge_ends(b)} <= set(face_corners(face)) for face in range(6))


def loops(case: int) -> list[list[int]]:
    following = {}
    for face in range(6):
        ring = face_corners(face)
        sides = [(ring[i], ring[(i + 1) % 4]) for i in range(4)]
        crossed = [side for side in sides if (case >> side[0] ^ case >> side[1]) & 1]
        for side, after in zip(crossed, crossed[1:] + crossed[:1]):
            if case >> side[1] & 1:
                following[EDGES[frozenset(side)]] = EDGES[frozenset(after)]
    found = []
    while following:
        loop = [min(following)]
        while (edge := following.pop(loop[-1])) != loop[0]:
            loop.append(edge)
        found.append(loop)
    return found


def triangulations(chain: list[int]) -> Iterator[list[Triangle]]:
    """Those without a diagonal in a face, which the cell behind that face might draw as well."""
    if len(chain) == 2:
        yield []
    for apex in range(1, len(chain) - 1):
        parts = chain[: apex + 1], chain[apex:]
        if not any(len(part) > 2 and share_face(part[0], part[-1]) for part in parts):
            for left, right in itertools.product(*map(triangulations, parts)):
                yield [*left, (chain[0], chain[apex], chain[-1]), *right]


def draw_values(case: int, chance: random.Random) -> list[float]:
    """Corners with fewer crossed edges lie farther from the surface, as they do in a smooth field."""
    values = []
    for corner in range(8):
        alike = sum(not (case >> corner ^ case >> (corner ^ 1 << axis)) & 1 for axis in range(3))
        values.append((0.1 + chance.random()) * (1 + alike) * (1 if case >> corner & 1 else -1))
    return values


def crossing(edge: int, values: list[float]) -> Point:
    low, high = edge_ends(edge)
    along = values[low] / (values[low] - values[high])
    return tuple(along if axis == edge // 4 else low >> axis & 1 for axis in range(3))


def trilinear(values: list[float], point: Point) -> float:
    for t in point:
        values = [low + t * (high - low) for low, high in zip(values[::2], values[1::2])]
    return values[0]


def misfit(triangle: Triangle, values: list[float]) -> float:
    """Roughly the squared distance to the trilinear surface, integrated over the triangle."""
    points = [crossing(edge, values) for edge in triangle]
    centre = tuple(sum(axis) / 3 for axis in zip(*points))
    slopes = [
        trilinear(values, (*centre[:axis], 1, *centre[axis + 1 :]))
        - trilinear(values, (*centre[:axis], 0, *centre[axis + 1 :]))
        for axis in range(3)
    ]
    sides = [math.dist(points[i], points[i - 1]) ** 2 for i in range(3)]
    area = math.sqrt(max(0, sum(sides) ** 2 - 2 * sum(side * side for side in sides))) / 4
    distance2 = trilinear(values, centre) ** 2 / sum(slope * slope for slope in slopes)
    return area * min(distance2, 0.25) + SLIVER_WEIGHT * sum(sides)


def best_triangles(case: int, loop: list[int]) -> list[Triangle]:
    chance = random.Random(case)
    draws = [draw_values(case, chance) for _ in range(DRAWS)]
    choices = list(triangulations(loop))
    cost = {t: sum(misfit(t, values) for values in draws) for t in set(itertools.chain(*choices))}
    return min(choices, key=lambda choice: sum(cost[t] for t in choice))


def main() -> None:
    print('/* Written by make_cases.py. */\n#include "contour/cases.h"\n\n// clang-format off')
    print("const iw_case iw_cases[256] = {")
    for case in range(256):
        triangles = [t for loop in loops(case) for t in best_triangles(case, loop)]
        corners = ", ".join(str(edge) for t in triangles for edge in t) or "0"
        masks = ", ".join(f"0x{sum(1 << edge for edge in loop):03x}" for loop in loops(case)) or "0"
        print(f"    {{{len(triangles)}, {{{corners}}}, {{{masks}}}}},")
    print("};\n// clang-format on")


if __name__ == "__main__":
    main()
