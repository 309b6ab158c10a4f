"""False discoveries and power of the screen, and the level of the rolling band."""

import cointegra as ci
from scipy.signal import lfilter
from studies.battery import BATTERY, sample, shocks
from studies.common import heading, percents, row, run, share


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
        rates = [
            percents(false_screens(name, 40 if (name, lags) == ("MA", 1) else 400, lags))
            for lags in (None, 1)
        ]
        row(name, *rates)


def planted():
    def outcome(rng, name):
        true, false = planted_pairs(rng, name)
        return true / 30, false / max(true + false, 1)

    heading("shocks", "planted pairs selected", "false share of those selected")
    for name in ("plain", "GARCH"):
        row(name, *map(percents, share(200, 2, lambda rng, _, name=name: outcome(rng, name))))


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
        rates = [band_rate(name, 2_000, **options) for name in BATTERY]
        row(label, *map(percents, [*rates, band_rate("plain", 2_000, 0.7, **options)]))


if __name__ == "__main__":
    run(screens, planted, band)
