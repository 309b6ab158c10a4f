"""The papers' Monte Carlo tables, reproduced: `python -m studies.papers` in tests/.

The printed figures are from Kurita and Shintani (2025), Econometric Reviews 44(10), 1589-1616,
Tables 1 and 2, and from the October 2016 working paper of Perron, Shintani and Yabu (2017),
Oxford Bulletin of Economics and Statistics 79(5), 822-850, Tables 2 and 3.
"""

import cointegra as ci
import numpy as np
from scipy.signal import lfilter
from studies.common import heading, percents, row, run, share

# (process, n, T): per cent of samples in which the 5% sequence selects r = 0..4.
RANK_SHARES = {
    (1, 1, 50): (4.83, 85.90, 8.36, 0.85, 0.06),
    (1, 1, 100): (4.56, 88.51, 6.22, 0.67, 0.04),
    (1, 1, 200): (0.11, 94.23, 5.19, 0.46, 0.01),
    (1, 1, 400): (0, 95.05, 4.52, 0.42, 0.01),
    (1, 0, 50): (35.35, 55.15, 8.20, 1.06, 0.24),
    (1, 0, 100): (51.54, 42.22, 5.25, 0.78, 0.21),
    (1, 0, 200): (62.78, 33.38, 3.46, 0.33, 0.05),
    (1, 0, 400): (54.54, 42.31, 2.88, 0.23, 0.04),
    (2, 2, 50): (0, 55.85, 38.85, 5.09, 0.21),
    (2, 2, 100): (0, 26.53, 67.01, 6.12, 0.34),
    (2, 2, 200): (0, 0.11, 94.08, 5.49, 0.32),
    (2, 2, 400): (0, 0, 94.86, 4.86, 0.28),
    (2, 0, 50): (58.48, 39.62, 1.83, 0.06, 0.01),
    (2, 0, 100): (50.99, 45.83, 3.04, 0.12, 0.02),
    (2, 0, 200): (36.10, 56.63, 7.02, 0.24, 0.01),
    (2, 0, 400): (9.83, 78.65, 11.09, 0.39, 0.04),
}
# (T, p_d, φ, θ): rejection rates of the median-unbiased and the upper-biased test.
WALD_SIZES = {
    (150, 1, 1, 0): (0.145, 0.087),
    (300, 1, 1, 0): (0.106, 0.077),
    (150, 0, 1, 0): (0.121, 0.080),
    (150, 1, 1, 0.8): (0.122, 0.112),
    (150, 1, 0.9, 0): (0.066, 0.031),
    (300, 0, 0.8, 0.4): (0.030, 0.020),
}
# γ: shares of n = 0..3.
SELECTION_SHARES = {0: (0.722, 0.082, 0.093, 0.103), 3: (0.118, 0.039, 0.742, 0.102)}


def rank_shares(process, n, T, samples):
    generate = {1: ci.generate_f_dgp1, 2: ci.generate_f_dgp2}[process]

    def outcome(_, i):
        return (
            np.arange(5)
            == ci.johansen(generate(T + 1, i), 1, "CNR", n, compute_estimates=False).selected_rank
        )

    return share(samples, 0, outcome)


def wald_sizes(T, p_d, phi, theta, samples):
    def outcome(rng, _):
        y = lfilter([1, theta], [1, -phi], rng.standard_normal(T))
        return [
            ci.psy_wald_test(y, [1], p_d, version=version).p_value <= 0.05
            for version in ("median-unbiased", "upper-biased")
        ]

    return share(samples, T, outcome)


def selection_shares(gamma, samples):
    signal = gamma * ci.fourier_basis(150, 2).sum(axis=1)

    def outcome(rng, _):
        y = signal + rng.standard_normal(150).cumsum()
        return np.arange(4) == ci.select_frequencies_univariate(y, 3, 1, 0.05).n_selected

    return share(samples, gamma, outcome)


def compare(names, printed, measure):
    heading(names, "ours (%)", "printed (%)", "largest gap")
    for case, wanted in printed.items():
        found = measure(case)
        row(case, percents(found), percents(wanted), percents(np.abs(found - wanted).max()))


def kurita_shintani():
    printed = {case: np.array(shares) / 100 for case, shares in RANK_SHARES.items()}
    compare("process, n, T", printed, lambda case: rank_shares(*case, 10_000))


def perron_shintani_yabu():
    compare("T, p_d, φ, θ", WALD_SIZES, lambda case: wald_sizes(*case, 10_000))
    compare("γ", SELECTION_SHARES, lambda gamma: selection_shares(gamma, 10_000))


if __name__ == "__main__":
    run(kurita_shintani, perron_shintani_yabu)
