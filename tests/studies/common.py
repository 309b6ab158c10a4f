"""What the Monte Carlo studies share. Each is a script; the tests run small versions of them."""

import functools
import importlib.util
import os
import sys
import warnings
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

SHARED = Path(__file__).parents[3] / "shared"
SAMPLES = int(os.environ.get("SAMPLES", 2_000))


def walks(rng, rows, series):
    return rng.standard_normal((rows, series)).cumsum(axis=0)


def autoregression(rng, shape, root=0.5):
    return lfilter([1], [1, -root], rng.standard_normal(shape), axis=0)


def share(samples, seed, outcome):
    """The mean of `outcome(rng, i)` over independent samples."""
    rng = np.random.default_rng(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return np.mean([outcome(rng, i) for i in range(samples)], axis=0)


def margin(rate, *samples, errors=4):
    """`errors` standard errors of a share that rests on these independent counts of draws."""
    return errors * np.sqrt(rate * (1 - rate) * sum(1 / count for count in samples))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def percents(rates):
    return " ".join(f"{100 * rate:.1f}" for rate in np.ravel(rates))


def run(*parts):
    """Runs the parts named on the command line, or all of them."""
    warnings.simplefilter("ignore", UserWarning)
    for part in parts:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()


@functools.cache
def real_cases():
    """The module that draws samples of real series. It needs ../shared."""
    spec = importlib.util.spec_from_file_location("cases", SHARED / "real" / "cases.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module
