# The public names. `__init__.py` reads this list, and imports each when it is first used.

from ._core import __version__
from .analysis.results import Analysis
from .analysis.workflow import analyze
from .ardl.testing import ardl_bounds
from .base.cache import clear_cache
from .base.errors import InputError, SmallSampleWarning
from .base.fourier import fourier_basis
from .base.models import MODELS, ModelSpec
from .data.datasets import load_dataset
from .data.generators import (
    generate_f_dgp1,
    generate_f_dgp2,
    generate_nf_dgp1,
    generate_nf_dgp2,
    generate_nf_dgp3,
    generate_nf_dgp4,
    sample_jgb_data,
)
from .document.figures import plot_recursive_rejection, plot_series
from .document.result import rich_print
from .document.style import set_paper_style
from .frequencies.percentiles import PSY_TAU_TABLE
from .frequencies.selection import (
    FrequencySelectionResult,
    select_frequencies,
    select_frequencies_univariate,
)
from .frequencies.wald import PSYTestResult, psy_wald_test
from .null.critical_values import simulate_critical_values
from .null.distribution import null_distribution
from .null.draws import (
    construct_f_matrix,
    simulate_eigenvalues,
    simulate_limit_distribution,
    simulate_limit_moments,
)
from .null.figures import plot_limit_density
from .null.paper import CNR_TABLE_B1, LNR_TABLE_B2, moments, p_value, quantile
from .null.read import read_draws
from .panel.causality import panel_causality
from .panel.cointegration import coint_panel
from .panel.dependence import cross_dependence
from .panel.long_run import panel_long_run
from .panel.unit_roots import panel_unit_root
from .rank.design import build_design_matrices
from .rank.figures import (
    plot_eigenvalues,
    plot_long_run,
    plot_residual_diagnostics,
    plot_risk_premium,
)
from .rank.formatting import format_trace_html, format_trace_latex, format_trace_table
from .rank.lag_order import select_lag_order
from .rank.model import JohansenFourier, fit_johansen_fourier, johansen
from .rank.results import JohansenFourierResults
from .reading.panel import read_panel
from .reading.table import read_table
from .residual.breaks import coint_gregory_hansen, coint_hatemi_j
from .residual.calibration import break_critical_values
from .residual.engle_granger import coint_engle_granger
from .residual.hatemi_j_class import HatemiJTest
from .residual.known_relation import coint_known_relation
from .residual.long_run import long_run_regression
from .residual.maki import coint_maki
from .residual.results import BreakTestResult
from .screening.baskets import screen_baskets
from .screening.pairs import screen_pairs
from .screening.rolling import rolling_rank
from .unit_roots.testing import integration_order, unit_root

__all__ = [
    "CNR_TABLE_B1",
    "LNR_TABLE_B2",
    "MODELS",
    "PSY_TAU_TABLE",
    "Analysis",
    "BreakTestResult",
    "FrequencySelectionResult",
    "HatemiJTest",
    "InputError",
    "JohansenFourier",
    "JohansenFourierResults",
    "ModelSpec",
    "PSYTestResult",
    "SmallSampleWarning",
    "__version__",
    "analyze",
    "ardl_bounds",
    "break_critical_values",
    "build_design_matrices",
    "clear_cache",
    "coint_engle_granger",
    "coint_gregory_hansen",
    "coint_hatemi_j",
    "coint_known_relation",
    "coint_maki",
    "coint_panel",
    "construct_f_matrix",
    "cross_dependence",
    "fit_johansen_fourier",
    "format_trace_html",
    "format_trace_latex",
    "format_trace_table",
    "fourier_basis",
    "generate_f_dgp1",
    "generate_f_dgp2",
    "generate_nf_dgp1",
    "generate_nf_dgp2",
    "generate_nf_dgp3",
    "generate_nf_dgp4",
    "integration_order",
    "johansen",
    "load_dataset",
    "long_run_regression",
    "moments",
    "null_distribution",
    "p_value",
    "panel_causality",
    "panel_long_run",
    "panel_unit_root",
    "plot_eigenvalues",
    "plot_limit_density",
    "plot_long_run",
    "plot_recursive_rejection",
    "plot_residual_diagnostics",
    "plot_risk_premium",
    "plot_series",
    "psy_wald_test",
    "quantile",
    "read_draws",
    "read_panel",
    "read_table",
    "rich_print",
    "rolling_rank",
    "sample_jgb_data",
    "screen_baskets",
    "screen_pairs",
    "select_frequencies",
    "select_frequencies_univariate",
    "select_lag_order",
    "set_paper_style",
    "simulate_critical_values",
    "simulate_eigenvalues",
    "simulate_limit_distribution",
    "simulate_limit_moments",
    "unit_root",
]
