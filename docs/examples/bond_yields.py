"""Kurita and Shintani's yield-curve workflow, on synthetic data or on a file of yields."""

import argparse
from pathlib import Path

import cointegra as ci

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", nargs="?", help="yields, longest maturity first (default: synthetic)")
parser.add_argument("--k", type=int, help="the VAR order (default: chosen by HQ)")
parser.add_argument("--n", type=int, help="Fourier frequencies (default: selected)")
parser.add_argument("--runs", type=int, default=4_999, help="bootstrap replications")
parser.add_argument("--out", type=Path, default=Path(), help="the folder for the figure and table")
arguments = parser.parse_args()

yields = ci.read_table(arguments.file) if arguments.file else ci.sample_jgb_data()
print(f"Data: {arguments.file or 'synthetic, with one common trend by construction'}\n")

frequencies = ci.select_frequencies(yields)
print(frequencies.summary(), end="\n\n")
n = frequencies.n_selected if arguments.n is None else arguments.n
k = arguments.k or ci.select_lag_order(yields, model="CNR", n=n).selected

model = ci.JohansenFourier(yields, k, n, "CNR")
as_published = model.fit(inference="gamma")
result = model.fit(inference="bootstrap", n_boot=arguments.runs)
print(result.summary())
print(f"\nThe paper's route selects rank {as_published.selected_rank}.")

(arguments.out / "rank_test.tex").write_text(result.to_latex(label="tab:rank"), "utf-8")
if result.rank:
    result.plot_risk_premium().savefig(arguments.out / "risk_premium.png")
