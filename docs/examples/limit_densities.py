"""How Fourier terms move the trace statistic's limit law, with a check by fresh draws."""

import argparse
from pathlib import Path

import cointegra as ci
import numpy as np

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--dim", type=int, default=2, help="the number of common trends")
parser.add_argument("--runs", type=int, default=1_000_000, help="fresh draws for each law")
parser.add_argument("--out", type=Path, default=Path(), help="the folder for the figures")
arguments = parser.parse_args()

print("5% critical values: model, n, the package's table, fresh draws")
for model in ("CNR", "LNR"):
    for n in range(5):
        law = ci.null_distribution(arguments.dim, n, model=model)
        draws = ci.simulate_limit_distribution(arguments.dim, n, model, arguments.runs)
        print(f"{model} {n} {law.ppf(0.95):8.2f} {np.quantile(draws, 0.95):8.2f}")
    figure = ci.plot_limit_density(arguments.dim, model=model)
    figure.savefig(arguments.out / f"densities_{model}.png")
