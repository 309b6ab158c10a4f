"""The level and power of `analyze`: `python -m studies.verdict [part …]` in tests/.

The real cases need ../shared. With 99 replications 5% is an attainable level, and the power is a
point or two below that of 999.
"""

import zlib

import cointegra as ci
import numpy as np
import pandas as pd
from scipy.signal import lfilter
from studies.battery import BATTERY, OTHERS, sample
from studies.common import (
    SAMPLES,
    autoregression,
    heading,
    percents,
    real_cases,
    row,
    run,
    share,
    walks,
)


def analyzed(data, i, **options):
    return ci.analyze(data, **{"n_boot": 99, "seed": i, "threads": 1} | options)


def rates(name, draw, outcome, samples=SAMPLES):
    """Each cell has a seed of its own, from its name."""
    return share(samples, zlib.crc32(name.encode()), lambda rng, i: outcome(draw(rng), i))


def simulated(kind, rows, series, root=None, null=0, samples=SAMPLES):
    """How often the rank is above the null's."""
    return rates(
        f"{kind} {rows} {series} {root}",
        lambda rng: sample(rng, kind, rows, series, root),
        lambda data, i: analyzed(data, i).rank > null,
        samples,
    )


def found_and_cointegrated(data, i, **options):
    found = analyzed(data, i, **options)
    return found.rank > 0, found.cointegrated


def beside_the_textbook(data, i):
    """Also the trace test by its limit law, with the lags of Hannan and Quinn."""
    return *found_and_cointegrated(data, i), analyzed(data, i, inference="asymptotic").rank > 0


def two_relations(rng):
    data = walks(rng, 100, 3)
    data[:, 0] = data[:, 2] + autoregression(rng, 100, 0.5)
    data[:, 1] = data[:, 2] + autoregression(rng, 100, 0.7)
    return data


def partial_adjustment(rng):
    """y closes 6% of its gap to a much noisier x in each row, and does not move with it at once."""
    data = walks(rng, 100, 3) * [1, 4, 1]
    pull = 0.06 * np.append(0, data[:-1, 1])
    data[:, 0] = lfilter([1], [1, -0.94], rng.standard_normal(100) + pull)
    return data


def seasonal_pair(rng, root=0.7):
    pattern = np.tile(3 * rng.standard_normal((12, 2)), (15, 1))
    dates = pd.date_range("2000-01", periods=180, freq="MS")
    return pd.DataFrame(sample(rng, "plain", 180, 2, root) + pattern, dates)


def about_trends(rng):
    return autoregression(rng, (200, 2)) + np.outer(np.arange(200), rng.uniform(0.05, 0.3, 2))


POWER_CASES = {
    "root 0.7 (100, 3)": lambda rng: sample(rng, "plain", 100, 3, 0.7),
    "root 0.9 (250, 2)": lambda rng: sample(rng, "plain", 250, 2, 0.9),
    "root 0.4 (50, 4)": lambda rng: sample(rng, "plain", 50, 4, 0.4),
    "root 0.3 (35, 3)": lambda rng: sample(rng, "plain", 35, 3, 0.3),
    "root 0 (100, 3)": lambda rng: sample(rng, "plain", 100, 3, 0.0),
    "partial adjustment (100, 3)": partial_adjustment,
    "seasonal, root 0.7 (180, 2)": seasonal_pair,
}
# No two I(1) series are tied in any of these.
FALSE_CASES = {
    "noise beside a walk": lambda rng: np.c_[rng.standard_normal(250), walks(rng, 250, 1)],
    "AR(0.8) beside a walk": lambda rng: np.c_[autoregression(rng, 250, 0.8), walks(rng, 250, 1)],
    "two noises": lambda rng: rng.standard_normal((250, 2)),
    "two I(2) series": lambda rng: walks(rng, 250, 2).cumsum(axis=0),
    "stationary about trends": about_trends,
    "seasonal walks": lambda rng: seasonal_pair(rng, None),
}


def second_relation(samples=SAMPLES):
    return rates("second", two_relations, lambda data, i: analyzed(data, i).rank > 1, samples)


def found_at_detectable_speed(kind, rows, series, samples=SAMPLES):
    """Each sample of walks gives its half-life, and a fresh sample gets a relation that fast."""

    def outcome(rng, i):
        half_life = analyzed(sample(rng, kind, rows, series), i).detectable_half_life
        root = 0.5 ** (1 / half_life) if half_life else 0.0
        return analyzed(sample(rng, kind, rows, series, root), i).rank > 0

    return share(samples, [6, rows, series], outcome)


def level():
    heading("rows, series", *BATTERY)
    for shape in ((100, 3), (250, 2)):
        row(shape, *(percents(simulated(kind, *shape)) for kind in BATTERY))
    row("r = 1", *(percents(simulated(kind, 100, 3, 0.5, 1)) for kind in BATTERY))


def others():
    heading("rows, series", *OTHERS)
    row((150, 4), *(percents(simulated(kind, 150, 4)) for kind in OTHERS))


def short():
    heading("rows, series in turn", *BATTERY)
    for rows in (30, 35, 45, 60):
        for counts in ((2, 3), (4, 5, 6)):
            each = SAMPLES // len(counts)
            levels = [[simulated(kind, rows, p, samples=each) for p in counts] for kind in BATTERY]
            row((rows, counts), *map(percents, np.mean(levels, axis=1)))


def report(cases, outcome=found_and_cointegrated):
    heading("data", "rank above 0, cointegrated, and on real series the textbook test")
    for name, draw in cases.items():
        row(name, percents(rates(name, draw, outcome)))


def power():
    report(POWER_CASES)
    row("a second relation at root 0.7 (100, 3)", percents(second_relation()))


def false_relations():
    report(FALSE_CASES)


def real_level():
    report(real_cases().NULLS, beside_the_textbook)


def real_power():
    report(real_cases().RELATIONS, beside_the_textbook)


def textbook():
    heading("data", "rows", "rank", "p-value", "cointegrated", "textbook rank", "p-value")
    for name, data in real_cases().textbook().items():
        ours, theirs = ci.analyze(data), ci.analyze(data, inference="asymptotic")
        row(
            name, len(data), ours.rank, ours.p_value, ours.cointegrated, theirs.rank, theirs.p_value
        )


def detectable():
    for case in (("plain", 100, 3), ("plain", 250, 2), ("AR", 250, 2), ("GARCH", 500, 2)):
        row(case, percents(found_at_detectable_speed(*case)))

    def outcome(rng, i):
        cases = real_cases()
        half_life = analyzed(cases.NULLS["stocks, 500 days"](rng), i).detectable_half_life
        data = cases.tie(cases.same_era(rng, cases.STOCKS, 500, 2), 0.5 ** (1 / half_life))
        return analyzed(data, i).rank > 0

    row("stocks, 500 days", percents(share(SAMPLES, 7, outcome)))


def with_terms(rng, options, root):
    """Three series of 150 rows, with whatever these options allow for."""
    data, rows = sample(rng, "plain", 150, 3, root), np.arange(150)[:, None]
    if "breaks" in options:
        data += 0.5 * np.maximum(rows - 74, 0)
    if options.get("n"):
        data[:, :1] += 2 * np.sin(2 * np.pi * rows / 150) * (root is not None)
    return data


MODEL_CASES = [
    *({"model": model} for model in (0, 1, 3, 4)),
    {"model": "CNR", "n": 1},
    {"model": "LNU", "n": 1},
    {"n": "auto"},
    {"model": 3, "breaks": 75},
    {"model": 1, "weakly_exogenous": 1},
    {"k": 3},
]


def model_rate(options, root, samples=SAMPLES):
    def outcome(data, i):
        return found_and_cointegrated(data, i, **options)

    return rates(f"{options} {root}", lambda rng: with_terms(rng, options, root), outcome, samples)


def models():
    heading("options", "level", "power at root 0.6")
    for options in MODEL_CASES:
        row(options, *(percents(model_rate(options, root)) for root in (None, 0.6)))


if __name__ == "__main__":
    run(level, others, short, power, false_relations, real_level, real_power)
    run(textbook, detectable, models)
