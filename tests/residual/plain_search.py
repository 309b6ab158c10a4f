"""The break tests as their definition states them: one regression for each candidate."""

import numpy as np


def residuals(y, x, model, breaks):
    t = np.arange(1, len(y) + 1)
    columns = [np.ones(len(y)), *x.T, *[t] * (model == 2)]
    for before in breaks:
        columns += [t > before, *((t > before) * x.T if model == 3 else [])]
    design = np.column_stack(columns)
    return y - design @ np.linalg.lstsq(design, y, rcond=1e-11)[0]


def adf(u, ic, pmax):
    du = np.diff(u)

    def regression(p, skip):
        z = np.column_stack([u[skip:-1]] + [du[skip - i : -i] for i in range(1, p + 1)])
        inverse = np.linalg.pinv(z)
        b = inverse @ du[skip:]
        ssr = np.sum((du[skip:] - z @ b) ** 2)
        return b / np.sqrt(ssr / (len(z) - p - 1) * (inverse**2).sum(axis=1)), ssr

    rows, fits = len(du) - pmax, [regression(p, pmax) for p in range(pmax + 1)]
    if ic == 3:
        lag = max(p for p, (t, _) in enumerate(fits) if p == 0 or abs(t[-1]) > 1.645)
    else:
        lag = np.argmin(
            [rows * np.log(ssr) + p * (2, np.log(rows))[ic - 1] for p, (_, ssr) in enumerate(fits)]
        )
    return regression(lag, lag)[0][0]


def phillips(u, varm, bwl):
    n, bartlett = len(u), varm % 2 == 0

    def ar1(z):
        return z[1:] @ z[:-1] / (z[:-1] @ z[:-1])

    def andrews(a):
        if bartlett:
            return 1.1447 * (4 * a**2 * n / (1 - a**2) ** 2) ** (1 / 3)
        return 1.3221 * (4 * a**2 * n / (1 - a) ** 4) ** (1 / 5)

    def kernel(z, bandwidth):
        total = z @ z
        for j in range(1, min(int(bandwidth), len(z) - 1) + 1):
            w = 6 * np.pi * j / bandwidth / 5
            total += (
                2
                * (1 - j / bandwidth if bartlett else 3 * (np.sin(w) / w - np.cos(w)) / w**2)
                * z[j:]
                @ z[:-j]
            )
        return total / n

    squares, rho = u[:-1] @ u[:-1], ar1(u)
    v = u[1:] - rho * u[:-1]
    if varm in (4, 5):
        phi = min(ar1(v), 1 - n**-0.5)
        e = v[1:] - phi * v[:-1]
        omega = kernel(e, andrews(np.clip(ar1(e), -0.97, 0.97))) / (1 - phi) ** 2
    else:
        omega = kernel(
            v, 0 if varm == 1 else bwl if varm < 4 else min(andrews(ar1(v)), andrews(0.7))
        )
    if omega <= 0:
        return np.inf, np.inf
    corrected = rho - n * (omega - v @ v / n) / (2 * squares)
    return (corrected - 1) * np.sqrt(squares / omega), n * (corrected - 1)


def search(y, x, breaks, model=3, bwl=4, ic=3, pmax=8, varm=1, trimm=0.15):
    """{candidate: (ADF, Zt, Za)}."""
    t1, t2, t3 = (int(share * len(y) + 0.5 + 1e-9) for share in (trimm, 1 - 2 * trimm, 1 - trimm))
    candidates = [(first,) for first in range(t1, t3 + 1)]
    if breaks == 2:
        candidates = [
            (first, last) for first in range(t1, t2 + 1) for last in range(first + t1, t3 + 1)
        ]
    fits = {candidate: residuals(y, x, model, candidate) for candidate in candidates}
    return {candidate: (adf(u, ic, pmax), *phillips(u, varm, bwl)) for candidate, u in fits.items()}
