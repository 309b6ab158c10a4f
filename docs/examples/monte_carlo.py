"""Tables 1 and 2 of Kurita and Shintani (2025): how often the 5% sequence selects each rank."""

import argparse
import warnings
from pathlib import Path

import cointegra as ci
import numpy as np

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--runs", type=int, default=10_000, help="samples for each row")
parser.add_argument("--out", type=Path, default=Path(), help="the folder for the figure")
arguments = parser.parse_args()
warnings.simplefilter("ignore", ci.SmallSampleWarning)

sizes, curves = (50, 100, 200, 400), {}
# In both processes the true rank equals the number of frequencies.
for truth, generate in ((1, ci.generate_f_dgp1), (2, ci.generate_f_dgp2)):
    for n in (truth, 0):
        label, too_high = f"F-DGP-{truth}, " + (f"CNR n = {n}" if n else "constant"), []
        print(f"\n{label}: per cent selecting r = 0, 1, 2, 3, 4")
        for T in sizes:
            samples = (generate(T + 1, seed) for seed in range(arguments.runs))
            ranks = [ci.johansen(data, 1, "CNR", n).selected_rank for data in samples]
            shares = np.bincount(ranks, minlength=5) / arguments.runs
            print(f"T = {T:3}", *(f"{100 * share:6.2f}" for share in shares))
            too_high.append(shares[truth + 1 :].sum())
        curves[label] = (sizes, too_high)

figure = ci.plot_recursive_rejection(curves, title="How often the true rank is rejected")
figure.savefig(arguments.out / "rejection_rates.png")
