"""Unit roots, orders, Engle-Granger and the known relation where they are hardest:
`python -m studies.single_series [part …]` in tests/. The real cases need ../shared/real."""

import cointegra as ci
import numpy as np
from cointegra.calibration.replications import Calibration
from cointegra.data.series import as_panel
from cointegra.data.terms import make_terms
from cointegra.residual.known_relation import coint_known_relation
from cointegra.unit_roots.orders import evident_orders
from scipy.signal import lfilter
from studies import defaults
from studies.battery import BATTERY, sample
from studies.common import SAMPLES, SHARED, heading, percents, real_cases, row, run, share, walks
from studies.defaults import settings

SHORT = (30, 35, 45, 60)
engle_granger = defaults.TESTS["Engle-Granger"]


def rate(rejects, draw, samples=SAMPLES, seed=0):
    return share(samples, seed, lambda rng, i: rejects(draw(rng), i))


def known(data, i):
    weights = [1, -1] + [0] * (data.shape[1] - 2)
    return coint_known_relation(data, weights, **settings(i)).cointegrated


def on_battery(rejects, rows, series, samples=SAMPLES):
    return [defaults.rate(rejects, name, rows, series, samples=samples) for name in BATTERY]


def short_unit_roots():
    heading("test", "rows", *BATTERY)
    for name in ("adf", "dfgls", "pp", "kpss"):
        for rows in SHORT:
            row(name, rows, *map(percents, on_battery(defaults.unit_root(name), rows, 1)))


def short_relations():
    heading("Engle-Granger: rows, series", *BATTERY)
    for rows in SHORT:
        for series in (2, 4, 6):
            row(f"{rows}, {series}", *map(percents, on_battery(engle_granger, rows, series)))


def white_noise_power(samples=SAMPLES):
    """Of ADF with no lags, at 35 rows."""

    def rejects(y, i):
        return ci.unit_root(y, lags=0, **settings(i)).table["p_value"].iloc[0] <= 0.05

    return rate(rejects, lambda rng: rng.standard_normal(35), samples)


def called_twice_integrated(rows, times, samples=SAMPLES):
    """Of five series, integrated so many times: the share called I(2), and whether any is."""

    def found(rng, i):
        data = walks(rng, rows, 5)
        orders = ci.integration_order(data.cumsum(axis=0) if times == 2 else data, **settings(i))
        return (orders == 2).mean(), (orders == 2).any()

    return share(samples, 1, found)


def seasonal_level(rows, seasons, samples=SAMPLES):
    """Of ADF and Engle-Granger, told of the seasons."""

    def rejects(rng, i):
        pattern = 3 * rng.standard_normal((seasons, 2))[np.arange(rows) % seasons]
        y, x = (walks(rng, rows, 2) + pattern).T
        table = ci.unit_root(y, seasons=seasons, **settings(i)).table
        test = ci.coint_engle_granger(y, x, seasons=seasons, **settings(i))
        return table["p_value"].iloc[0] <= 0.05, test.cointegrated

    return share(samples, 2, rejects)


def dip(rng, rows=100):
    """Two walks that fall by about ten deviations twelve rows from the end, and recover in two."""
    data = walks(rng, rows, 2)
    data[-12:-10] -= np.outer([10, 4], rng.uniform(0.5, 1.5, 2))
    return data


def dip_level(samples=SAMPLES, **options):
    """Of ADF and Engle-Granger."""

    def rejects(data, i):
        chosen = settings(i) | options
        table = ci.unit_root(data[:, 0], **chosen).table
        return table["p_value"].iloc[0] <= 0.05, ci.coint_engle_granger(
            *data.T, **chosen
        ).cointegrated

    return rate(rejects, dip, samples, 3)


def special_cases():
    heading("case", "per cent")
    row("ADF with no lags rejects for 35 rows of noise", percents(white_noise_power()))
    for rows, times in ((35, 1), (35, 2), (60, 2)):
        found = called_twice_integrated(rows, times, SAMPLES // 2)
        row(f"I({times}), {rows} rows: called I(2); any of five", percents(found))
    for rows, seasons in ((40, 4), (60, 12), (180, 12)):
        found = seasonal_level(rows, seasons)
        row(f"{rows} rows, {seasons} seasons: ADF, Engle-Granger", percents(found))
    row("dip: ADF, Engle-Granger", percents(dip_level()))
    row("with its dummies", percents(dip_level(exog=np.eye(100)[:, 88:90])))


def orders_found(data, i):
    panel = as_panel(data)
    calibration = Calibration.for_checks(0.05, i, 1)
    return evident_orders(panel, make_terms(panel, "c"), calibration).orders.to_numpy()


def about_trends(rng, rows=200, root=0.5):
    noise = lfilter([1], [1, -root], rng.standard_normal((rows, 2)), axis=0)
    return noise + np.outer(np.arange(rows), rng.uniform(0.01, 0.3, 2))


def order_shares(draw, samples=SAMPLES):
    """How often both series are called stationary, and how often either is called I(2)."""

    def found(data, i):
        orders = orders_found(data, i)
        return not orders.any(), (orders == 2).any()

    return rate(found, draw, samples, 4)


def orders():
    cases = {
        "about trends, root 0.5, 200 rows": about_trends,
        "root 0.5, 100 rows": lambda rng: about_trends(rng, 100),
        "root 0.8, 200 rows": lambda rng: about_trends(rng, 200, 0.8),
        "related pair, root 0.7, 100 rows": lambda rng: sample(rng, "plain", 100, 2, 0.7),
        "related pair, root 0.3, 35 rows": lambda rng: sample(rng, "plain", 35, 2, 0.3),
        "AR shocks, 35 rows": lambda rng: sample(rng, "AR", 35, 2),
        "I(2), 200 rows": lambda rng: walks(rng, 200, 2).cumsum(axis=0),
        "I(2), 50 rows": lambda rng: walks(rng, 50, 2).cumsum(axis=0),
    }
    if SHARED.exists():
        cases |= {name: draw for name, draw in real_cases().NULLS.items() if "activity" in name}
    heading("data", "all stationary; any I(2)")
    for name, draw in cases.items():
        row(name, percents(order_shares(draw)))


def known_relation():
    heading("known relation: rows, series", *BATTERY, "power (root)")
    for rows, series, root in ((35, 3, 0.3), (50, 4, 0.4), (100, 3, 0.7), (250, 2, 0.9)):
        power = percents(defaults.rate(known, "plain", rows, series, root))
        row(
            f"{rows}, {series}",
            *map(percents, on_battery(known, rows, series)),
            f"{power} ({root})",
        )


def real():
    heading("case", "Engle-Granger", "known relation")
    for name, draw in (real_cases().NULLS | real_cases().RELATIONS).items():
        row(name, *(percents(rate(test, draw)) for test in (engle_granger, known)))


if __name__ == "__main__":
    run(short_unit_roots, short_relations, special_cases, orders, known_relation)
    if SHARED.exists():
        run(real)
