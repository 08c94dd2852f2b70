"""solver_fields.py OUT [EACH]: blocks cut from small simulations, for the cell coding to learn from.

The simulations are incompressible turbulence with buoyancy and rotation, compressible gas with shocks, and cosmic
structure. Each block is resampled to a resolution of its own, some are stored in few bits, and zero is its isovalue.
OUT holds, for each block, its size along x, y and z as int32 and then its samples as float32.
"""

import sys
from collections.abc import Iterator

import numpy as np
import scipy.fft
from numpy.typing import NDArray

Field = NDArray[np.float32]
Spectrum = NDArray[np.complex64]
Simulated = tuple[Field, int]  # a periodic field, and its samples for each of the solver's cells

SIZE = 64
LINE = scipy.fft.fftfreq(SIZE, 1 / SIZE).astype("f4")
K = np.array(np.broadcast_arrays(np.abs(LINE[: SIZE // 2 + 1]), LINE[:, None], LINE[:, None, None]))
K2 = np.maximum((K**2).sum(axis=0), np.float32(1e-9))
DEALIASED = (np.abs(K) < SIZE / 3).all(axis=0)
SPACE = (-3, -2, -1)


def to_space(spectrum: Spectrum, finer: int = 1) -> Field:
    if finer > 1:
        padded = np.zeros((*spectrum.shape[:-3], finer * SIZE, finer * SIZE, SIZE // 2 + 1), "c8")
        rows = LINE.astype(int)
        padded[..., rows[:, None], rows, :] = spectrum * finer**3
        spectrum = padded
    return np.asarray(scipy.fft.irfftn(spectrum, (finer * SIZE,) * 3, axes=SPACE))


def to_spectrum(field: Field) -> Spectrum:
    return np.asarray(scipy.fft.rfftn(field, axes=SPACE) * DEALIASED)


def noise(chance: np.random.Generator, count: int, envelope: Field) -> Spectrum:
    spectrum = to_spectrum(chance.standard_normal((count, SIZE, SIZE, SIZE), "f4")) * envelope
    spectrum[:, 0, 0, 0] = 0
    return np.asarray(spectrum / to_space(spectrum).std())


def length(vectors: Field) -> Field:
    return np.asarray(np.sqrt((vectors**2).sum(axis=0)))


def flow_quantities(state: Spectrum) -> Iterator[Simulated]:
    velocity, scalar = to_space(state[:3], 2), to_space(state[3], 2)
    gradient = to_space(1j * K[:, None] * state[None, :3], 2)
    curl = np.array([gradient[a - 2, a - 1] - gradient[a - 1, a - 2] for a in range(3)])
    q = -np.einsum("ij...,ji...", gradient, gradient)
    for field in velocity[0], length(velocity), scalar, scalar, length(curl), length(curl) ** 2, curl[2], q:
        yield field, 2


def boussinesq(seed: int, viscosity: float, stir: float, gravity: float, layering: float, spin: float) -> Iterator[Simulated]:
    """Pseudo-spectral. The scalar starts as two interfaces, of which `gravity` makes one unstable."""
    chance = np.random.default_rng(seed)
    state = noise(chance, 4, np.sqrt(K2) * np.exp(-K2 / (6 if stir > 0.5 else 40))) * np.float32(stir)
    height = np.sin(np.arange(SIZE, dtype="f4") * np.float32(2 * np.pi / SIZE))[:, None, None]
    state[3] = to_spectrum(np.tanh(5 * height + np.zeros((SIZE,) * 3, "f4"))) * (layering == 0)

    def solenoidal(vectors: Spectrum) -> Spectrum:
        return np.asarray(vectors - K * ((K * vectors).sum(axis=0) / K2))

    def rate(now: Spectrum) -> Spectrum:
        fields, curl = to_space(now), to_space(1j * np.cross(K, now[:3], axis=0))
        curl[2] += spin
        force = np.cross(fields[:3], curl, axis=0)
        force[2] += gravity * fields[3]
        carried = -1j * (K * to_spectrum(fields[:3] * fields[3])).sum(axis=0) - layering * now[2]
        return np.concatenate([solenoidal(to_spectrum(force)), carried[None]])

    state[:3] = solenoidal(state[:3])
    dt, steps = 1.3 / SIZE, 130
    damping = np.exp(-viscosity * K2 * dt)
    for step in range(1, steps + 1):
        guess = state + dt * rate(state)
        guess = 0.75 * state + 0.25 * (guess + dt * rate(guess))
        state = (state / 3 + 2 / 3 * (guess + dt * rate(guess))) * damping
        if step in (steps // 2, steps):
            yield from flow_quantities(state)


def gas(seed: int, mach: float) -> Iterator[Simulated]:
    """The Euler equations by MUSCL with Rusanov's flux: clouds in a stirred gas."""
    chance, gamma = np.random.default_rng(seed), 1.4
    stirred = to_space(noise(chance, 4, np.exp(-K2 / 8)))
    now = np.array([2 + 1.5 * np.tanh(6 * stirred[3] - 3), *(mach * stirred[:3]), np.ones_like(stirred[0])])

    def conserved(p: Field) -> Field:
        return np.array([p[0], *(p[0] * p[1:4]), p[4] / (gamma - 1) + p[0] * (p[1:4] ** 2).sum(axis=0) / 2])

    def flux(p: Field, axis: int, signal: Field) -> Field:
        result = conserved(p) * (p[1 + axis] + signal)
        result[1 + axis] += p[4]
        result[4] += p[4] * p[1 + axis]
        return np.asarray(result)

    for step in range(1, 71):
        for axis in range(3):
            speed = np.abs(now[1 + axis]) + np.sqrt(gamma * now[4] / now[0])
            ahead = np.roll(now, -1, 3 - axis) - now
            behind = np.roll(ahead, 1, 3 - axis)
            half = np.maximum(ahead * behind, 0) / (ahead + behind + 1e-20)  # van Leer's limiter
            signal = np.maximum(speed, np.roll(speed, -1, 2 - axis))
            through = (flux(now + half, axis, signal) + flux(np.roll(now - half, -1, 3 - axis), axis, -signal)) / 2
            u = conserved(now) - np.float32(0.4 / speed.max()) * (through - np.roll(through, 1, 3 - axis))
            pressure = (gamma - 1) * (u[4] - (u[1:4] ** 2).sum(axis=0) / u[0] / 2)
            now = np.array([u[0], *(u[1:4] / u[0]), np.maximum(pressure, 1e-3)])
        if step % 35 == 0:
            yield from ((field, 1) for field in (now[0], now[4], now[4] / now[0], length(now[1:4])))


def cosmic_web(seed: int, growth: float, blur: float) -> Iterator[Simulated]:
    """Particles moved by Zel'dovich's approximation, deposited as clouds in cells, and smoothed."""
    size = 2 * SIZE
    moves = to_space(1j * K * noise(np.random.default_rng(seed), 1, K2**-0.6) / K2, 2)
    places = (np.indices((size,) * 3, "f4")[::-1] + moves * (growth / moves.std())).reshape(3, -1) / 2
    low = np.floor(places).astype(int)
    density = np.zeros(SIZE**3)
    for corner in np.ndindex(2, 2, 2):
        at = low + np.array(corner)[:, None]
        shares = (1 - np.abs(places - at)).prod(axis=0)
        density += np.bincount(np.ravel_multi_index(tuple(at), (SIZE,) * 3, "wrap"), shares, SIZE**3)
    deposited = density.reshape((SIZE,) * 3).astype("f4")
    smooth = np.maximum(to_space(to_spectrum(deposited) * np.exp(-K2 * (blur * 2 * np.pi / SIZE) ** 2 / 2), 2), 0.1)
    yield from ((deposited, 1), (smooth, 2), (np.log(smooth), 2))


def simulations() -> Iterator[Simulated]:
    yield from boussinesq(11, 0.012, 1.2, 0, 0, 0)
    yield from boussinesq(12, 0.006, 0.08, 1.6, 0, 0)
    yield from boussinesq(13, 0.007, 1.1, 5, 5, 2)
    yield from gas(14, 0.4)
    yield from gas(15, 1.2)
    for seed, growth, blur in (16, 5, 0.8), (17, 8, 1.1), (18, 4, 1.6):
        yield from cosmic_web(seed, growth, blur)


def resampler(size: int, count: int, stride: float, first: int) -> Field:
    """Lanczos interpolation of a periodic axis, as a matrix."""
    apart = ((first + stride * np.arange(count))[:, None] - np.arange(size) + size / 2) % size - size / 2
    weights = np.sinc(apart) * np.sinc(apart / 6) ** 2 * (np.abs(apart) < 6)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), "f4")


def cut(field: Field, finer: int, chance: np.random.Generator) -> Field:
    """Most blocks have the solver's own cells. Others are better resolved, were thinned out, or have uneven cells."""
    zoom = chance.choice([1, 1, 1, 1, 2, 0.75, 0.5, 0.35] if finer > 1 else [1, 1, 1, 2])
    stretch = chance.choice([1, 1, 1, 1, 0.5, 2] if finer > 1 else [1])
    for axis in range(3):
        count = int(chance.integers(34, 52) / min(zoom, 1) ** 0.4)
        matrix = resampler(len(field), count, finer * zoom * (stretch if axis == 0 else 1), int(chance.integers(SIZE * finer)))
        field = np.tensordot(field, matrix, (0, 1)).astype("f4")
    field = field.transpose(chance.permutation(3))
    isovalue = np.percentile(field[::3, ::3, ::3], 100 - 85 * chance.random() ** 2 - 2)
    if chance.random() < 0.15:
        quantum = np.abs(np.diff(field)).mean() * chance.uniform(0.05, 0.4) + 1e-12
        return np.asarray(np.floor((field - isovalue) / quantum) + 0.5, "f4")
    return np.asarray(field - isovalue, "f4")


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    chance, each = np.random.default_rng(1), int(sys.argv[2]) if len(sys.argv) > 2 else 24
    with open(sys.argv[1], "wb") as out:
        for field, finer in simulations():
            for _ in range(each):
                block = cut(field, finer, chance)
                out.write(np.array(block.shape[::-1], "<i4").tobytes() + block.astype("<f4").tobytes())


if __name__ == "__main__":
    main()
