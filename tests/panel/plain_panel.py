"""The panel kernels' plain twins: one sample, one unit and one regression at a time.

A unit is an array with a row per date, y first and then the regressors.
"""

import numpy as np
from scipy.signal import lfilter


def regress(outcome, *blocks):
    """The coefficients, the residuals, and the first regressor net of the others."""
    design = np.column_stack(blocks)
    inverse = np.linalg.inv(design.T @ design)
    coefficients = np.linalg.lstsq(design, outcome, rcond=None)[0]
    return coefficients, outcome - design @ coefficients, design @ inverse[0] / inverse[0, 0]


def t_ratio(outcome, *blocks):
    coefficients, residuals, net = regress(outcome, *blocks)
    variance = residuals @ residuals / (len(outcome) - len(coefficients))
    return coefficients[0] * np.sqrt(net @ net / variance)


def omega(values, bandwidth):
    dates = np.arange(len(values))
    weights = np.maximum(1 - np.abs(dates[:, None] - dates) / (bandwidth + 1), 0)
    return values.T @ weights @ values / len(values)


def given_rest(covariance):
    return 1 / np.linalg.inv(covariance)[0, 0]


def powers(dates, count):
    return dates[:, None] ** np.arange(count, dtype=float)


def dickey_fuller(series, lags):
    """The dates, the change, and the lagged level with the lagged changes."""
    t = np.arange(lags + 1, len(series))
    changes = [series[t - lag] - series[t - lag - 1] for lag in range(lags + 1)]
    return t, changes[0], np.column_stack([series[t - 1], *changes[1:]])


def westerlund(units, terms, lags, leads, bandwidth):
    """Gt, Ga, Pt, Pa, and the units' t-ratios."""
    rows = []
    for unit in units:
        t, change, own = dickey_fuller(unit[:, 0], lags)
        own, n = np.column_stack([own, unit[t - 1, 1:], powers(t, terms)]), len(t) - leads
        steps = [unit[t[:n] - j, 1:] - unit[t[:n] - j - 1, 1:] for j in range(-leads, lags + 1)]
        coefficients, residuals, net = regress(change[:n], own[:n], *steps)
        dy, freedom = np.diff(unit[:, 0]), n - len(coefficients)
        errors = change - own @ coefficients[: own.shape[1]]
        c = np.sqrt(omega(errors, bandwidth) / omega(dy - dy.mean() * (terms == 2), bandwidth))
        rows.append([coefficients[0], net @ net, residuals @ residuals / freedom, freedom, c])
    alpha, b, variance, freedom, c = np.array(rows).T
    t, pooled = alpha * np.sqrt(b / variance), (alpha * b / c).sum() / b.sum()
    pooled_t = pooled * np.sqrt(b.sum() / np.mean(variance / c**2))
    return [t.mean(), np.mean(freedom * alpha / c), pooled_t, freedom.mean() * pooled], t


def pedroni(units, terms, lags, bandwidth):
    """The seven raw statistics, and the units' ADF ratios."""
    rows = []
    for unit in units:
        n, steps = len(unit) - 1, np.diff(unit, axis=0)
        e = regress(unit[:, 0], unit[:, 1:], powers(np.arange(n + 1), terms))[1]
        u = regress(e[1:], e[:-1])[1]
        spread = omega(u - u.mean(), bandwidth)
        _, change, design = dickey_fuller(e, lags)
        weight = 1 / given_rest(omega(steps - steps.mean(axis=0), bandwidth))
        phillips = [
            e[:-1] @ np.diff(e) / n - (spread - u.var()) / 2,
            e[:-1] @ e[:-1] / n**2,
            spread,
        ]
        level, variance = design[:, 0], regress(change, design)[1].var()
        augmented = [level @ change / n, level @ level / n**2, variance]
        rows.append([weight, *phillips, *augmented, t_ratio(change, design)])
    w, A, B, spread, a, b, variance, t = np.array(rows).T
    root = np.sqrt(len(units))
    return [
        root**3 / (w @ B),
        root * (w @ A) / (w @ B),
        w @ A / np.sqrt(np.mean(w * spread) * (w @ B)),
        w @ a / np.sqrt(np.mean(w * variance) * (w @ b)),
        np.sum(A / B) / root,
        np.sum(A / np.sqrt(spread * B)) / root,
        np.sum(a / np.sqrt(variance * b)) / root,
    ], t


def newey_west(values):
    lags = np.arange(int(4 * (len(values) / 100) ** (2 / 9)) + 1)
    traces = np.array([np.vdot(values[lag:], values[: len(values) - lag]) for lag in lags])
    ratio = 2 * (lags @ traces) / (2 * traces.sum() - traces[0])
    return np.clip(int(1.1447 * np.cbrt(ratio**2 * len(values))), 1, len(values)) - 1


def kao(units, lags, bandwidth):
    now, before = np.vstack([unit[1:] for unit in units]), np.vstack([unit[:-1] for unit in units])
    roots = (now * before).sum(axis=0) / (before**2).sum(axis=0)
    shocks = [unit[1:] - roots * unit[:-1] for unit in units]
    shocks = [each - each.mean(axis=0) for each in shocks]
    long = sum(omega(w, newey_west(w) if bandwidth is None else bandwidth) for w in shocks)
    r = given_rest(sum(omega(w, 0) for w in shocks)) / given_rest(long)
    within = [unit[1:] - unit[1:].mean(axis=0) for unit in units]
    slopes = regress(np.vstack(within)[:, 0], np.vstack(within)[:, 1:])[0]
    designs = [dickey_fuller(unit[:, 0] - unit[:, 1:] @ slopes, lags)[1:] for unit in within]
    own = sum((regress(*design)[2] ** 2).sum() for design in designs)
    coefficients, residuals, _ = regress(*map(np.concatenate, zip(*designs)))
    t = coefficients[0] * np.sqrt(own * (len(now) - len(units)) / (residuals @ residuals))
    return (t + np.sqrt(1.5 * len(units) * r)) / np.sqrt(0.5 / r + 0.3 * r)


def autocorrelations(units, count):
    """The units' mean, of what a constant and the regressors' changes leave of Δy."""
    steps = [np.diff(unit, axis=0) for unit in units]
    left = [regress(each[:, 0], np.ones(len(each)), each[:, 1:])[1] for each in steps]
    return [np.mean([u[lag:] @ u[:-lag] / (u @ u) for u in left]) for lag in range(1, count + 1)]


def cointegration(units, test):
    lags, bandwidth = test.lags[1], test.bandwidth
    four, ecm = westerlund(units, test.terms, lags, test.leads[1], bandwidth)
    seven, adf = pedroni(units, test.terms, lags, bandwidth)
    one, own = kao(units, lags, None if test.newey_west else bandwidth), np.column_stack([ecm, adf])
    return [*four, *seven, one, *autocorrelations(units, test.autocorrelations), *own.ravel()]


def unit_root(units, test):
    ratios, changes, levels, scales = [], [], [], []
    for unit in units:
        t, change, design = dickey_fuller(unit[:, 0], test.lags[1])
        ratios.append(t_ratio(change, design, powers(t, test.terms)))
        coefficients, residuals, net = regress(change, design, powers(t, test.terms))
        sigma, steps = np.sqrt(np.mean(residuals**2)), np.diff(unit[:, 0])
        changes.append((residuals + coefficients[0] * net) / sigma)
        levels.append(net / sigma)
        if test.terms:
            steps = regress(steps, powers(np.arange(len(steps)), test.terms))[1]
        scales.append(np.sqrt(omega(steps, test.bandwidth)) / sigma)
    (delta,), residuals, net = regress(np.concatenate(changes), np.concatenate(levels))
    variance = np.mean(residuals**2)
    error = np.sqrt(variance / (net @ net))
    llc = [delta / error, len(net) * np.mean(scales) * error / variance]
    return [*llc, *autocorrelations(units, test.autocorrelations), *ratios]


def cips(units, spans, test):
    """With a constant, which absorbs the start of the mean level."""
    changes = np.full((len(units), max(first + rows for first, rows in spans)), np.nan)
    for unit, row, (first, rows) in zip(units, changes, spans):
        row[first + 1 : first + rows] = np.diff(unit[:, 0])
    mean = np.append(0, np.nanmean(changes[:, 1:], axis=0).cumsum())
    pairs = [np.column_stack([u, mean[first:][:rows]]) for u, (first, rows) in zip(units, spans)]
    ratios = []
    for pair in pairs:
        (t, change, own), (_, *common) = (dickey_fuller(each, test.lags[1]) for each in pair.T)
        ratios.append(t_ratio(change, own, *common, powers(t, test.terms)))
    return [*autocorrelations(pairs, test.autocorrelations), *ratios]


def causality(units, test):
    walds, lags = [], test.lags[1]
    for unit in units:
        t = np.arange(lags, len(unit))
        own, other = (np.array([z[t - j] for j in range(1, lags + 1)]).T for z in unit.T)
        narrow = regress(unit[t, 0], own, powers(t, 1))[1]
        wide = regress(unit[t, 0], own, other, powers(t, 1))[1]
        walds.append((narrow @ narrow / (wide @ wide) - 1) * (len(t) - 2 * lags - 1))
    return walds


def row_of(process, signs, test):
    """One replication's statistics, from its sign at each date."""
    units = []
    for paths, shocks, coefficients, (first, rows) in zip(*process):
        unit = paths[:, first : first + rows].copy()
        for series, own, lags in zip(unit, shocks * signs, coefficients):
            series += lfilter([1], [1, *-lags], own[first : first + rows])
        units.append(unit.T)
    if test.kind == "cips":
        return cips(units, process.spans, test)
    twin = {"cointegration": cointegration, "unit root": unit_root, "causality": causality}
    return twin[test.kind](units, test)
