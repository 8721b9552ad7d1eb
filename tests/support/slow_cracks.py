"""A surface crack grown one cycle at a time, sharing only the table of G with the product."""

import csv
from pathlib import Path

import numpy as np

import fepost.cracks

with (Path(fepost.cracks.__file__).parent / "data" / "influence.csv").open() as file:
    ROWS = [row for row in csv.DictReader(file) if row["crack"] == "surface"]
ASPECTS, DEPTHS = (sorted({float(row[key]) for row in ROWS}) for key in ("a_over_c", "a_over_t"))
LOG_G = {
    (tip, name): np.log([float(row[name]) for row in ROWS if row["tip"] == tip]).reshape(len(ASPECTS), -1)
    for tip in "AC"
    for name in ("G0", "G1")
}
U, DU = np.polynomial.legendre.leggauss(12)
U, DU = (U + 1) / 2, DU / 2


def intensity(tip, stresses, a, c, wall):
    """K of each of the `stresses`, which are functions of depth."""
    g0, g1 = (
        np.exp(
            np.interp(np.log(a / c), np.log(ASPECTS), [np.interp(a / wall, DEPTHS, row) for row in LOG_G[tip, name]])
        )
        for name in ("G0", "G1")
    )
    q = 1 + 1.464 * min(a / c, c / a) ** 1.65
    if tip == "A":
        m1 = np.pi * (6 * g1 - 2 * g0) / np.sqrt(2 * q) - 4.8
        m2, m3 = 3, 2 * (np.pi * g0 / np.sqrt(2 * q) - m1 - 4)
        factor, x = np.sqrt(8 * a / 1000 / np.pi), a - a * U**2
    else:
        m1, m2 = np.pi * (6 * g0 - 15 * g1) / np.sqrt(q) - 8, np.pi * (45 * g1 - 15 * g0) / np.sqrt(q) + 15
        m3, factor, x = -(1 + m1 + m2), 4 * np.sqrt(a / 1000 / np.pi), a * U**2
    return np.array([factor * (stress(x) * (1 + m1 * U + m2 * U**2 + m3 * U**3)) @ DU for stress in stresses])


def passes_to_fracture(stresses, instants, rate, toughness, depth=0.4, wall=20.0):
    """`instants` gives, for each pass, every load in its order, as weights on the `stresses`."""
    size, held, sized = [depth, depth], [[], []], 0.0
    for done in range(10**6):
        loads = instants(done)
        for step, weights in enumerate(loads):
            if size[0] * size[1] > 1.003 * sized:
                sized, unit = size[0] * size[1], [intensity(tip, stresses, *size, wall).tolist() for tip in "AC"]
            for tip, points in enumerate(held):
                k = sum(weight * each for weight, each in zip(weights, unit[tip], strict=True))
                if k >= toughness:
                    return done + step / len(loads)
                if len(points) >= 2 and (points[-1] - points[-2]) * (k - points[-1]) >= 0:
                    points.pop()
                points.append(k)
                while len(points) >= 3 and abs(points[-1] - points[-2]) >= abs(points[-2] - points[-3]):
                    growth, half = rate(max(points[-3:-1]), min(points[-3:-1]), size[0]), len(points) == 3
                    size[tip] += growth / 2 if half else growth
                    del points[-3 : -2 if half else -1]
    raise AssertionError("it never broke")
