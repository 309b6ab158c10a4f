"""Level and power of the tests with unknown breaks: `python -m studies.unknown_breaks [part …]`.

With 39 replications 5% is an attainable level, and the power is a few points below that of 999.
"""

import cointegra as ci
import numpy as np
from scipy.signal import lfilter
from studies.battery import BATTERY, sample
from studies.common import SAMPLES, SHARED, heading, percents, real_cases, row, run, share


def settings(i):
    return {"n_boot": 39, "seed": i, "threads": 1}


def unit_root(name, trend, breaks=1):
    def rejects(data, i):
        result = ci.unit_root(data[:, 0], name, trend, breaks=breaks, **settings(i))
        return result.table["p_value"].iloc[0] <= 0.05

    return rejects


def relation(test, **options):
    return lambda data, i: test(data[:, 0], data[:, 1:], **settings(i), **options).cointegrated


ROOT_TESTS = {
    "Zivot-Andrews, c": unit_root("za", "c"),
    "Zivot-Andrews, ct": unit_root("za", "ct"),
    "Lee-Strazicich, c": unit_root("ls", "c"),
    "Lee-Strazicich, ct, two breaks": unit_root("ls", "ct", 2),
}


def rate(rejects, draw, seed):
    return percents(share(SAMPLES, seed, lambda rng, i: rejects(draw(rng), i)))


def levels(rejects, rows, series):
    return [
        rate(rejects, lambda rng, name=name: sample(rng, name, rows, series), [case, rows, series])
        for case, name in enumerate(BATTERY)
    ]


def broken(rows, root, level, slope):
    """An AR(1) with unit shocks, whose level and slope change in the middle."""
    after = np.maximum(np.arange(rows) - rows // 2 + 1, 0)[:, None]
    shift = level * (after > 0) + slope * after
    return lambda rng: lfilter([1], [1, -root], rng.standard_normal((rows, 1)), axis=0) + shift


def unit_roots():
    heading("test", "rows", *BATTERY, "power (root), level break of 3")
    for name, rejects in ROOT_TESTS.items():
        for rows, root in ((40, 0.2), (100, 0.6)):
            power = rate(rejects, broken(rows, root, 3, 0), rows)
            row(name, rows, *levels(rejects, rows, 1), f"{power} ({root})")


def null_breaks():
    """Walks of 100 rows with a break, and the power about the same broken trend."""
    shifts = {"level 10": (10, 0), "slope 0.5": (0, 0.5), "slope 2": (0, 2)}
    heading("test", *shifts)
    for name in ("Zivot-Andrews, ct", "Lee-Strazicich, ct, two breaks"):
        rejects = ROOT_TESTS[name]
        cells = [[rate(rejects, broken(100, r, *s), 1) for r in (1, 0.6)] for s in shifts.values()]
        row(name, *(f"{level} ({power})" for level, power in cells))


def relation_row(name, rejects, rows, series, root):
    power = rate(rejects, lambda rng: sample(rng, "plain", rows, series, root), rows)
    row(name, f"{rows}, {series}", *levels(rejects, rows, series), f"{power} ({root})")


def maki():
    heading("test", "rows, series", *BATTERY, "power (root)")
    for rows, root in ((40, 0.0), (100, 0.4)):
        relation_row("Maki", relation(ci.coint_maki), rows, 2, root)


def widest(test, rows, series):
    """Shifting slopes where the shortest regime can carry them, as in a report."""
    return relation(test, model=3 if round(0.15 * rows) > series + 1 else 1, verbose=False)


RELATION_TESTS = {"Gregory-Hansen": ci.coint_gregory_hansen, "Hatemi-J": ci.coint_hatemi_j}


def short_samples():
    heading("test", "rows, series", *BATTERY, "power (root)")
    for name, test in RELATION_TESTS.items():
        for rows, series in ((30, 2), (30, 6), (35, 3), (45, 4), (60, 5)):
            relation_row(name, widest(test, rows, series), rows, series, 0.0)


def annual():
    if not SHARED.exists():
        print("the real series are in ../shared, which is absent")
        return
    draw = real_cases().NULLS["activity, annual"]
    heading("test", "real annual series, 40 by 3")
    tests = {name: widest(test, 40, 3) for name, test in RELATION_TESTS.items()}
    for name, rejects in (tests | {"Maki": relation(ci.coint_maki)}).items():
        row(name, rate(rejects, draw, 0))


if __name__ == "__main__":
    run(unit_roots, null_breaks, maki, short_samples, annual)
