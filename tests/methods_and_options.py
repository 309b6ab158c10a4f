"""Every method with a value for each of its options, for test_properties.py."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass, field

import cointegra as ci
import numpy as np
import pandas as pd
from cointegra.ardl.results import ArdlResult
from scipy.signal import lfilter

ROWS, UNITS, UNIT_ROWS = 100, 6, 50
_SCALES = {"y": 1e4, "x": 1e-3, "z": 7.0, "u": 0.02, "v": 300.0, "e": 50.0}


@functools.cache
def _values(seed, rows):
    """y is loosely tied to x and z, and u tightly to v, so that p-values lie at neither end."""
    shocks = np.random.default_rng(seed).normal(size=(6, rows))
    x, z, v = lfilter([1], [1, -0.4], shocks[:3]).cumsum(axis=1)
    y = x + 0.5 * z + lfilter([1], [1, -1.15, 0.35], shocks[3])
    u = v + lfilter([1], [1, -0.5], shocks[4])
    return pd.DataFrame({"y": y, "x": x, "z": z, "u": u, "v": v, "e": shocks[5]})


@dataclass(frozen=True)
class Sample:
    """With `moved`, the same numbers in other units, in another order and at other dates."""

    moved: bool = False

    def scale(self, name):
        return _SCALES[name] if self.moved else 1.0

    def ordered(self, names):
        return list(names)[:: -1 if self.moved else 1]

    def dates(self, rows=ROWS):
        return pd.period_range("1953Q3" if self.moved else "1990Q1", periods=rows, freq="Q")

    def _frame(self, names, seed, rows):
        frame = _values(seed, rows)[list(names)] * [*map(self.scale, names)]
        return frame.set_axis(self.dates(rows).rename("date"))

    def __getitem__(self, names):
        """The series with these one-letter names."""
        return self._frame(self.ordered(names), 0, ROWS)

    @property
    def y(self):
        return self["y"]["y"]

    @property
    def exog(self):
        """Noise, and an impulse that lies within the first rows of a search for lags."""
        return self["e"].assign(d=np.eye(ROWS)[4])

    def future(self, steps, names):
        values = {name: self.scale(name) * np.linspace(1, 2, steps) for name in names}
        return pd.DataFrame(values, self.dates(ROWS + steps)[ROWS:])

    @property
    def panel(self):
        names = ["y", *self.ordered("xz")]
        units = {f"unit{i}": self._frame(names, i, UNIT_ROWS) for i in self.ordered(range(UNITS))}
        return pd.concat(units, names=["unit"])


@dataclass(frozen=True)
class Option:
    """A value that differs from the default. It may be a function of the `Sample`."""

    value: object
    # The options without which it would have nothing to act on.
    beside: dict = field(default_factory=dict)
    # The command's words where they are not the option's name and value, or None if it has none.
    words: str | None = ""
    # Whether it changes the numbers. One that does not must leave them exactly as they are. None is
    # for the draws behind a result that shows no p-value, which they change only by chance.
    matters: bool | None = True


@dataclass(frozen=True)
class Method:
    function: Callable
    # From a `Sample`, the positional arguments.
    arguments: Callable
    options: dict[str, object]
    # Given in every call: what the function requires, and few replications.
    usual: dict = field(default_factory=dict)
    # The command that makes the same call, with its data left out.
    command: str | None = None
    # Whether it has statistics that are free of units. Other results have tests of their own.
    has_statistics: bool = True
    # For a function that takes **options, those whose keywords they are.
    forwards_to: tuple[Callable, ...] = ()

    def option(self, name):
        given = self.options[name]
        return given if isinstance(given, Option) else Option(given)


def system(sample):
    return (sample["yxz"],)


def relation(sample):
    return sample.y, sample["xz"]


def disguised(sample):
    """Each series seems to be of another order, until the right term is allowed for."""
    t, (x, e) = np.arange(ROWS), (sample[name][name] / sample.scale(name) for name in "xe")
    series = {
        "y": e.to_numpy()[::-1] + t,
        "x": x + 30 * e,
        "z": e.to_numpy()[::-1] + 30 * np.sin(2 * np.pi * t / ROWS),
        "u": x.cumsum() + 100 * (t % 4 == 0),
        "v": x,
    }
    frame = pd.DataFrame(
        {name: series[name] * sample.scale(name) for name in sample.ordered(series)}
    )
    return (frame,)


def cycle(sample):
    """A stationary but persistent series, for which corrections of its root's bias differ."""
    y, x, z = (sample[name][name] / sample.scale(name) for name in "yxz")
    return (sample.scale("y") * (y - x - 0.3 * z).rename("y"),)


def listings(sample):
    """One series starts late, and one is stationary."""
    prices = sample["yxzuve"]
    return (prices.assign(z=prices["z"][10:]),)


def panel_relation(sample):
    return sample.panel, "y"


def vecm(sample):
    return (ci.johansen(sample["yxz"], 2, 1, exog=sample["e"], rank=1, normalize="y"),)


def equation(sample):
    return (ci.ardl_bounds(*relation(sample), (2, 1, 1), exog=sample["e"], inference="bounds"),)


def future(names, factor=1):
    return lambda sample: factor * sample.future(4, sample.ordered(names))


def zeros(*places):
    restrictions = np.full((3, 3), np.nan)
    restrictions[tuple(zip(*places))] = 0
    return restrictions


def use(model, function, options, usual=None):
    """A method of a fitted model."""
    return Method(function, model, options, usual or {}, has_statistics=False)


def python_only(value, **settings):
    return Option(value, words=None, **settings)


FEW = {"n_boot": 39}
QUIET = FEW | {"verbose": False}
RUNNING = {
    "threads": Option(2, matters=False),
    "progress": Option(False, words="--quiet", matters=False),
}
DRAWS = {"n_boot": 59, "seed": 1, **RUNNING}
TEST = {"sig_level": Option(0.9, {"sig_level": 0.025}), **DRAWS}
TERMS = {"seasons": 4, "exog": Option(lambda sample: sample.exog, words="--exog e d")}
WAVES = {"n": 2, **TERMS}
BREAK = Option(lambda sample: [sample.dates()[59]])
MODEL = {
    "model": 3,
    "n": Option(2, {"model": "CNR"}),
    "period": Option(30, {"model": "CNR"}),
    "breaks": Option(BREAK.value, {"model": 1}),
    **TERMS,
}
SYSTEM = {
    **MODEL,
    "k": 3,
    "n_max": Option(1, {"model": "CNR", "n": "auto"}),
    "weakly_exogenous": ["z"],
    "rank": 2,
    "normalize": Option(["x"], {"rank": 1}),
    "statistic": "max_eig",
    "inference": "bootstrap",
    **TEST,
}
LONG_FORM = {
    "unit": python_only("unit", matters=False),
    "time": python_only("date", matters=False),
}
FREQUENCIES = {"n_max": 2, "p_d": 0, "sig_level": 0.9, "version": "median-unbiased"}
SEARCH = {
    "model": 2,
    "bwl": Option(9, {"varm": 2}),
    "ic": 2,
    "pmax": 0,
    "varm": 2,
    "trimm": 0.3,
    "inference": "simulated",
    "n_sims": Option(59, {"n_boot": None}, words="--runs 59"),
    "seasons": 4,
    "verbose": python_only(True, matters=False),
    **TEST,
}
SCREEN = {"lags": 3, "max_lags": 0, "top": 2, "holdout": 0.4, **TEST}
# Only what the simulated law would confirm is bootstrapped.
SCREEN["n_boot"] = Option(199, {"sig_level": 0.9})
Fit = ci.JohansenFourierResults
TRUE_RELATION = np.array([[1, -1, -0.5, 0], [0, 0, 0, 1]]).T

METHODS = {
    "analyze": Method(
        ci.analyze,
        system,
        SYSTEM | {"k_max": 1, "n": 2, "n=auto": "auto", "n=psy": "psy", "breaks": BREAK},
        FEW,
        "rank",
    ),
    "johansen": Method(
        ci.johansen,
        system,
        SYSTEM
        | {
            "rank": 1,
            "statistic": Option("max_eig", {"sig_level": 0.005}),
            "select_rank": False,
            "compute_pvalues": False,
            "compute_estimates": False,
            "adaptive": True,
            "statistic=combined": "combined",
            "n_sims": Option(1000, {"model": 1, "breaks": BREAK.value, "n_sims": 2000}),
            "n_boot": Option(59, {"inference": "wild"}),
            "seed": Option(1, {"inference": "wild"}),
            "breaks": Option(BREAK.value, {"model": 1, "n_sims": 2000}),
        },
        FEW | {"k": 2},
        forwards_to=(ci.JohansenFourier, ci.JohansenFourier.fit),
    ),
    "select_lag_order": Method(
        ci.select_lag_order, system, MODEL | {"k_max": 3}, has_statistics=False
    ),
    "rolling_rank": Method(
        ci.rolling_rank,
        system,
        {"window": 70, "k": 1, "model": 1, "step": 7, "expanding": True, "normalize": "x"}
        | TERMS
        | TEST,
        FEW | {"window": 60, "k": 2, "step": 10},
        "rolling",
    ),
    "select_frequencies": Method(ci.select_frequencies, cycle, FREQUENCIES, {}, "frequencies"),
    "select_frequencies_univariate": Method(ci.select_frequencies_univariate, cycle, FREQUENCIES),
    "psy_wald_test": Method(
        ci.psy_wald_test,
        lambda sample: (sample.y,),
        {"k_freqs": [1], "p_d": 0, "subset_freq": [2], "version": "median-unbiased", "p_T_max": 0},
        {"k_freqs": [1, 2]},
    ),
    "unit_root": Method(
        ci.unit_root,
        system,
        {f"test={test}": test for test in ("dfgls", "pp", "kpss", "za", "ls")}
        | {"trend": "ct", "lags": 3, "max_lags": 0, "inference": "simulated"}
        | {"breaks": Option(2, {"test": "ls"}), "trimm": Option(0.4, {"test": "za"})}
        | WAVES
        | TEST,
        FEW,
        "unit-root",
    ),
    "integration_order": Method(
        ci.integration_order,
        disguised,
        {"trend": "ct"}
        | WAVES
        | TEST
        | {"n_boot": Option(59, matters=None), "seed": Option(1, matters=None)},
        FEW,
    ),
    "coint_engle_granger": Method(
        ci.coint_engle_granger,
        relation,
        {"trend": "ct", "lags": 3, "max_lags": 0, "bwl": 9, "varm": 1, "inference": "simulated"}
        | {"n_sims": SEARCH["n_sims"]}
        | WAVES
        | TEST,
        FEW,
        "engle-granger --y y",
    ),
    "coint_known_relation": Method(
        ci.coint_known_relation,
        lambda sample: (sample["yxz"], {"y": 1 / sample.scale("y"), "x": -1 / sample.scale("x")}),
        {"trend": "ct", "lags": 3} | WAVES | TEST,
        FEW,
        "known-relation --columns y x z --weights y=1 x=-1",
    ),
    "ardl_bounds": Method(
        ci.ardl_bounds,
        relation,
        {"order": [3, 2, 2], "case": 5, "max_order": 1, "ic": "aic", "inference": "bounds"}
        | {"asymmetric": ["x"]}
        | WAVES
        | TEST,
        FEW,
        "ardl --y y",
    ),
    "long_run_regression": Method(
        ci.long_run_regression,
        relation,
        {"method=fmols": "fmols", "method=ccr": "ccr", "trend": "ct", "leads": 3, "lags": 3}
        | {"bandwidth": 9, "breaks": BREAK, "n_boot": 199, "seed": 1}
        | WAVES,
        {"n_boot": 99, "method": "dols"},
        "long-run --y y",
    ),
    "coint_gregory_hansen": Method(
        ci.coint_gregory_hansen, relation, SEARCH, QUIET, "breaks --y y --breaks 1"
    ),
    "coint_hatemi_j": Method(ci.coint_hatemi_j, relation, SEARCH, QUIET, "breaks --y y"),
    "coint_maki": Method(
        ci.coint_maki,
        relation,
        {"breaks": 1, "model": 0, "max_lags": 0, "trimm": 0.2, "seasons": 4}
        | TEST
        | {"sig_level": Option(0.9, {"sig_level": 0.025, "breaks": 1, "model": 0})},
        FEW,
        "breaks --y y --maki",
    ),
    "screen_pairs": Method(
        ci.screen_pairs,
        listings,
        SCREEN
        | {"fdr": 0.9, "min_rows": 50, "against": ["y"], "keep_flagged": True}
        | {"groups": python_only(dict(zip("yxzuve", "aaabbb")))},
        {"holdout": 0.5, "n_boot": 99},
        "screen",
    ),
    "screen_baskets": Method(
        ci.screen_baskets,
        lambda sample: (sample["yxzuve"],),
        SCREEN | {"target": "u", "size": 3, "keep_flagged": True},
        {"target": "y", "holdout": 0.3, "n_boot": 99},
        "baskets",
    ),
    "cross_dependence": Method(
        ci.cross_dependence,
        lambda sample: (sample.panel,),
        {"differences": True, "sig_level": 0.9} | LONG_FORM,
        {},
        "panel --only dependence",
    ),
    "panel_unit_root": Method(
        ci.panel_unit_root,
        lambda sample: (sample.panel,),
        {f"test={test}": test for test in ("ips", "fisher", "llc")}
        | {"trend": "ct", "lags": 3, "fdr": 0.9}
        | LONG_FORM
        | TEST,
        FEW,
        "panel --only unit-root",
    ),
    "coint_panel": Method(
        ci.coint_panel,
        panel_relation,
        {"x": ["x"], "trend": "ct", "lags": 2, "leads": 1, "bandwidth": 6, "original": True}
        | {"fdr": 0.9}
        | LONG_FORM
        | TEST,
        # Kao's own rule for the bandwidth adds up the variables' autocovariances, units and all.
        FEW | {"bandwidth": 3},
        "panel --only cointegration --y y",
    ),
    "panel_long_run": Method(
        ci.panel_long_run,
        panel_relation,
        {f"method={name}": name for name in ("mg", "cce", "cs_ardl", "fmols", "dols")}
        | {"x": ["x"], "order": Option((2, 1), words="--order 2,1"), "trend": "ct", "level": 0.5}
        | {"initial": python_only([0.0, 0.0], matters=False)}
        | {"mean_lags": Option(1, {"method": "cs_ardl"})}
        | {name: Option(3, {"method": "dols"}) for name in ("lags", "leads")}
        | {"bandwidth": Option(6, {"method": "fmols"})}
        | LONG_FORM,
        {"method": "pmg"},
        "panel --only long-run --y y",
    ),
    "panel_causality": Method(
        ci.panel_causality,
        lambda sample: (sample.panel, "z", "x"),
        {"lags": 2, "fdr": 0.9} | LONG_FORM | TEST,
        FEW,
        "panel --only causality --y x --x z",
    ),
    "forecast": use(
        vecm,
        Fit.forecast,
        {"level": 0.5, "exog": future("e", 2)},
        {"steps": 4, "exog": future("e")},
    ),
    "impulse_responses": use(
        vecm,
        Fit.impulse_responses,
        {"steps": 6, "orthogonal": False, "orthogonal=generalized": "generalized", "level": 0.5}
        | DRAWS,
        FEW | {"steps": 4},
    ),
    "variance_decomposition": use(
        vecm, Fit.variance_decomposition, {"steps": 6, "orthogonal": "generalized"}, {"steps": 4}
    ),
    "diagnostics": use(vecm, Fit.diagnostics, {"lags": 2}),
    "granger_causality": use(
        vecm, Fit.granger_causality, {"cause": "z", "effect": "z"}, {"cause": "x", "effect": "y"}
    ),
    "restrict": use(
        vecm,
        Fit.restrict,
        {"beta": [["y = 1", "z = -0.5"]], "alpha": [["z"]]} | DRAWS,
        FEW | {"beta": [["y = 1", "x = -1"]]},
    ),
    "test_beta": use(
        vecm, Fit.test_beta, {"H": np.eye(4)[:, 1:]} | DRAWS, {"H": TRUE_RELATION, "n_boot": 199}
    ),
    "test_alpha": use(
        vecm,
        Fit.test_alpha,
        {"A": np.eye(3)[:, :2]} | DRAWS,
        {"A": np.eye(3)[:, :1], "n_boot": 199},
    ),
    "structural": use(
        vecm,
        Fit.structural,
        {"short_run": zeros((1, 2)), "long_run": zeros((0, 0), (1, 0), (2, 0), (0, 2))},
        {"short_run": zeros((2, 1)), "long_run": zeros((0, 0), (1, 0), (2, 0))},
    ),
    "ardl.diagnostics": use(equation, ArdlResult.diagnostics, {"lags": 2}),
    "ardl.multipliers": use(
        equation,
        ArdlResult.multipliers,
        {"steps": 6, "level": 0.5, "n_boot": 59},
        FEW | {"steps": 4},
    ),
    "ardl.forecast": use(
        equation,
        ArdlResult.forecast,
        {"x": future("xz", 2), "level": 0.5, "exog": future("e", 2)},
        {"steps": 4, "x": future("xz"), "exog": future("e")},
    ),
}

# Public functions that test no data: they read, draw, format, or simulate a law.
NOT_METHODS = re.compile(
    r"(plot|format|generate|simulate|read)_.*|load_dataset|sample_jgb_data|clear_cache|rich_print"
    r"|set_paper_style|null_distribution|break_critical_values|quantile|p_value|moments"
    r"|fourier_basis|construct_f_matrix|build_design_matrices"
)
# Other ways to call a method that is in the table.
ALIASES = {"fit_johansen_fourier": "johansen", "HatemiJTest": "coint_hatemi_j"}
