"""The level and the power of the panel tests, and the coverage of the estimators' intervals."""

import cointegra as ci
import numpy as np
from scipy.signal import lfilter

from .common import SAMPLES, SHARED, heading, percents, row, run, share
from .panel_samples import NULLS, OTHERS, REAL, as_frame, sample, shocks, values

SHAPES = ((20, 40), (45, 30), (10, 100))
METHODS = ("pmg", "mg", "cce", "cs_ardl", "fmols", "dols")
ROOT_TESTS = ("cips", "ips", "fisher", "llc")
CASES = NULLS + REAL * SHARED.exists()


def p_value(test, panel, seed):
    settings = {"n_boot": 99, "seed": seed, "threads": 1}
    if test == "cointegration":
        return ci.coint_panel(panel, "y", **settings).p_value
    if test.startswith("causality"):
        panel = panel.groupby(level=0).diff() if test.endswith("changes") else panel
        return ci.panel_causality(panel, "x", "y", **settings).p_value
    return ci.panel_unit_root(panel[["y"]], *test.split(", "), **settings).table["p_value"].iloc[0]


def rejections(test, name, shape, samples, root=None):
    def rejects(rng, i):
        if root is None or test == "cointegration":
            return p_value(test, sample(rng, name, *shape, root), i) <= 0.05
        panel = values(rng, name, *shape, root)
        return p_value(test, as_frame(panel[:, :1] - panel[:, 1:]), i) <= 0.05

    return share(samples, [*shape, *name.encode()], rejects)


def _level(tests, cases=CASES, shapes=SHAPES):
    heading("shocks", *(f"{test} {shapes}" for test in tests))
    for name in cases:
        cells = ([rejections(test, name, shape, SAMPLES) for shape in shapes] for test in tests)
        row(name, *map(percents, cells))


def cointegration():
    _level(["cointegration"])


def other_shocks():
    _level(["cointegration"], OTHERS, SHAPES[:1])


def cips():
    _level(["cips"])


def unit_roots():
    _level(["ips", "fisher", "llc"])


def with_trends():
    _level([f"{test}, ct" for test in ROOT_TESTS], CASES[-1:], SHAPES[:1])


def causality():
    _level(["causality", "causality, changes"])


def power():
    tests = ("cointegration", *ROOT_TESTS)
    heading("20 by 40", *tests)
    for name, root in (("independent", 0.8), ("factor", 0.8), ("factor", 0.0)):
        rates = (rejections(test, name, SHAPES[0], SAMPLES, root) for test in tests)
        row(f"{name}, root {root}", *map(percents, rates))


def covered(name, samples, methods=METHODS):
    """By method: with the published errors, and with `intervals`. The errors have root 0.5, and
    "shared" gives x the factor of y's errors."""

    def covers(rng, _):
        steps = shocks(rng, "one factor" if name == "shared" else name, *SHAPES[0])
        x = steps[:, 1].cumsum(axis=1)
        panel = as_frame(np.stack([x + lfilter([1], [1, -0.5], steps[:, 0]), x], axis=1))
        found = []
        for method in methods:
            result = ci.panel_long_run(panel, "y", method=method)
            lower, upper = result.intervals[["lower", "upper"]].iloc[0]
            published = abs(result.params["x"] - 1) <= 1.96 * result.std_errors["x"]
            found.append([published, lower <= 1 <= upper])
        return found

    return share(samples, 22, covers)


def coverage():
    heading("20 by 40: published, ours", *METHODS)
    for name in ("independent", "factor", "shared"):
        row(name, *map(percents, covered(name, SAMPLES)))


if __name__ == "__main__":
    run(cointegration, other_shocks, cips, unit_roots, with_trends, causality, power, coverage)
