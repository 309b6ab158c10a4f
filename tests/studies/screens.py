"""False discoveries and power of the screens, and the level of the rolling band."""

import functools

import cointegra as ci
import numpy as np
import pandas as pd
from cointegra.screening.baskets import screen_baskets
from scipy.signal import lfilter
from studies.battery import BATTERY, sample, shocks
from studies.common import SAMPLES, SHARED, heading, percents, row, run, share

REAL = SHARED / "real"


def market(rng, name, rows=1_250, series=300, planted=0):
    """Walks with a common factor in their shocks. Each of the first `planted` even columns is its
    neighbour plus an AR(1) with root 0.9."""
    values = shocks(rng, name, rows, series + 1)
    prices = (values[:, 1:] + values[:, :1] * rng.uniform(0.5, 1.5, series)).cumsum(axis=0)
    spreads = lfilter([1], [1, -0.9], values[:, 1 : 2 * planted + 1 : 2], axis=0)
    prices[:, : 2 * planted : 2] = prices[:, 1 : 2 * planted : 2] + spreads
    return prices


def false_screens(name, samples, lags=None, rows=1_250):
    """The share of screens of unrelated series that select anything."""

    def selects(rng, _):
        return ci.screen_pairs(market(rng, name, rows), lags, top=1).n_selected > 0

    return share(samples, 1, selects)


def planted_pairs(rng, name):
    """How many of 30 true pairs are selected, and how many others."""
    table = ci.screen_pairs(market(rng, name, planted=30), top=500).table.query("selected")
    y, x = (table[side].str[1:].astype(int) - 1 for side in ("y", "x"))
    true = int(((y // 2 == x // 2) & (y < 60)).sum())
    return true, len(table) - true


def screens():
    heading("shocks", "selects anything: AIC", "one lag")
    for name in BATTERY:
        # One lag is too few for MA shocks, so many pairs need their bootstrap.
        counts = {None: SAMPLES // 5, 1: SAMPLES // (50 if name == "MA" else 5)}
        row(name, *(percents(false_screens(name, count, lags)) for lags, count in counts.items()))


def planted():
    def outcome(rng, name):
        true, false = planted_pairs(rng, name)
        return true / 30, false / max(true + false, 1)

    heading("shocks", "planted pairs selected", "false share of those selected")
    for name in ("plain", "GARCH"):
        rates = share(SAMPLES // 10, 2, lambda rng, _, name=name: outcome(rng, name))
        row(name, *map(percents, rates))


@functools.cache
def log_prices(name):
    """64 British shares over 23 years, or 452 American ones over five, with their splits."""
    frame = pd.read_csv(REAL / f"{name}.csv.gz").select_dtypes("number")
    return np.log(frame.ffill().bfill())


def other_periods(rng, rows=1_000):
    """Each share from a period of its own: real shocks, and no relation."""
    prices = log_prices("ftse64").to_numpy()
    starts = rng.choice(np.arange(0, len(prices) - rows, 20), prices.shape[1], replace=False)
    return np.column_stack([prices[a : a + rows, j] for j, a in enumerate(starts)])


def real_with_planted(rng, size, noise, rows=1_000, series=200):
    """Real shares, of which the first becomes the sum of the next `size`, plus an AR(1) with root
    0.9 that `noise` times its own shocks drive. Those few have no split, or daily move of 30%; the
    rest may."""
    start = rng.integers(len(log_prices("sp452")) - rows + 1)
    prices = rng.permutation(log_prices("sp452").to_numpy()[start : start + rows], axis=1)
    used = np.flatnonzero(np.abs(np.diff(prices, axis=0)).max(axis=0) < 0.3)[: size + 1]
    prices = np.hstack([prices[:, used], np.delete(prices, used, axis=1)])[:, :series]
    changes = np.diff(prices[:, 0], prepend=prices[0, 0])
    spread = lfilter([noise], [1, -0.9], changes - changes.mean())
    prices[:, 0] = prices[:, 1 : size + 1].sum(axis=1) + spread
    return prices


def screened(data, size, **options):
    """Each row's series, the target's among them, and whether the holdout confirms it."""
    if size == 1:
        table = ci.screen_pairs(data, top=20, holdout=0.25, **options).table
        return [*map(set, zip(table["y"], table["x"]))], table["confirmed"]
    table = screen_baskets(data, "x1", size, **options).table
    return [{"x1", *members} for members in table["members"]], table["confirmed"]


def false_confirmations(draw, size, samples):
    return share(samples, 4, lambda rng, _: screened(draw(rng), size, threads=1)[1].any())


def planted_found(size, samples, noise=0.5):
    """How often the planted spread is ranked at all, comes first, and is then confirmed too."""
    planted = {f"x{each + 1}" for each in range(size + 1)}

    def outcome(rng, _):
        names, confirmed = screened(real_with_planted(rng, size, noise), size, threads=1)
        is_first = names[:1] == [planted]
        return planted in names, is_first, is_first and confirmed[0]

    return share(samples, 5, outcome)


def holdouts():
    nulls = {"real shares, other periods": other_periods} | {
        name: functools.partial(market, name=name, rows=1_000, series=64)
        for name in ("plain", "MA", "GARCH")
    }
    heading("confirms anything", *nulls, "planted: listed, first, confirmed", "twice as noisy")
    for label, size in (("pairs", 1), ("baskets of two", 2)):
        rates = [false_confirmations(draw, size, SAMPLES // 5) for draw in nulls.values()]
        found = [planted_found(size, SAMPLES // 5, noise) for noise in (0.5, 1.0)]
        row(label, *map(percents, rates + found))


def band_rate(name, samples, root=None, series=2, **options):
    def crossed(rng, i):
        data = sample(rng, name, 500, series, root)
        return ci.rolling_rank(data, 100, 2, n_boot=99, seed=i, threads=1, **options).crossed

    return share(samples, 3, crossed)


def band():
    heading("500 rows, windows of 100", *BATTERY, "power (0.7)")
    for label, options in {
        "2 series": {},
        "3, expanding": {"series": 3, "expanding": True},
    }.items():
        rates = [band_rate(name, SAMPLES, **options) for name in BATTERY]
        row(label, *map(percents, [*rates, band_rate("plain", SAMPLES, 0.7, **options)]))


if __name__ == "__main__":
    run(screens, planted, holdouts, band)
