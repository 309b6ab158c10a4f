"""Maki, Zivot-Andrews and Lee-Strazicich by one least-squares fit for each date and lag."""

import itertools

import numpy as np


def residuals(y, columns):
    return y - columns @ np.linalg.lstsq(columns, y)[0]


def descend(changes, level, terms, most, cutoff):
    """The t-ratio on the lagged level, and the lag. `terms` has a row for each change."""
    steps, n = np.diff(level), len(level)
    for lag in range(most, -1, -1):
        past = [steps[lag - j : n - 1 - j] for j in range(1, lag + 1)]
        columns = np.column_stack([terms[lag:], level[lag:-1], *past])
        inverse = np.linalg.pinv(columns)
        errors = changes[lag:] - columns @ inverse @ changes[lag:]
        variance = errors @ errors / (len(errors) - np.linalg.matrix_rank(columns))
        tested = inverse[-lag - 1 :]
        ratios = tested @ changes[lag:] / np.sqrt(variance * (tested**2).sum(axis=1))
        if lag == 0 or abs(ratios[-1]) > cutoff:
            break
    return ratios[0], lag


def zivot_andrews(y, slope, dates, most, cutoff, terms=None):
    t = np.arange(2, len(y) + 1)
    unbroken = [t**0, t] + ([] if terms is None else [terms[1:]])

    def at(date):
        shifts = [t > date, np.maximum(t - date, 0)][: 1 + slope]
        return *descend(np.diff(y), y, np.column_stack(unbroken + shifts), most, cutoff), [date]

    return min(map(at, dates))


def lee_strazicich(y, slope, breaks, dates, most, cutoff):
    t = np.arange(1, len(y) + 1)

    def at(chosen):
        shifts = [t > b for b in chosen] + [np.maximum(t - b, 0) for b in chosen if slope]
        terms = np.diff(np.column_stack([t, *shifts]), axis=0).astype(float)
        level = np.append(0, residuals(np.diff(y), terms).cumsum())
        return *descend(np.diff(y), level, terms, most, cutoff), list(chosen)

    spaced = (c for c in itertools.combinations(dates, breaks) if all(np.diff(c) >= 2 + slope))
    return min(map(at, spaced))


def maki(data, breaks, model, gap, most):
    """The statistic, and the dates in time order."""
    n, t = len(data), np.arange(len(data))[:, None]
    base = np.hstack([t**0, *[t / n] * (model % 2), data[:, 1:]])
    shifting = base if model >= 2 else base[:, :1]
    kept, lowest = [], np.inf
    for _ in range(breaks):
        fits = {
            date: residuals(
                data[:, 0], np.hstack([base, *(shifting * (t >= b) for b in [*kept, date])])
            )
            for start, end in itertools.pairwise([0, *sorted(kept), n])
            for date in range(start + gap + 1, end - gap + 1)
        }
        for u in fits.values():
            lowest = min(lowest, descend(np.diff(u), u, t[1:, :0], most, 1.654)[0])
        kept += sorted(fits, key=lambda date: fits[date] @ fits[date])[:1]
    return lowest, sorted(kept)
