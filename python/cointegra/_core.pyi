from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .base.engine import Engine
from .null.plan import Plan
from .rank.bootstrap import NullModel
from .residual.options import SearchOptions

_Floats = NDArray[np.float64]

__version__: str
SAMPLER_VERSION: int
BINS_PER_UNIT: float

def instruction_sets() -> list[str]:
    """This processor's instruction sets, widest first."""

def construct_f_matrix(brownian: _Floats, model: int) -> _Floats:
    """The definition's regressor process."""

def path_eigenvalues(increments: _Floats, model: int) -> list[float]:
    """The definition's eigenvalues for increments of shape (dim, steps)."""

def grid_increments(seed: int, index: int, dim: int, steps: int) -> _Floats:
    """The increments that the grid sampler draws in one replication."""

def normals(seed: int, index: int, count: int, instruction_set: str) -> _Floats:
    """The first normal variates of one replication's stream."""

def draw_null(
    plan: Plan,
    output: Literal["trace", "both", "everything"],
    start: int,
    count: int,
    engine: Engine,
) -> _Floats:
    """A row per replication. Each cell gives its trace; with "both" also its largest
    eigenvalue; with "everything" those two and then its spectrum."""

def tally_null(
    plan: Plan, start: int, stop: int, engine: Engine
) -> list[tuple[int, NDArray[np.uint64]]]:
    """The first bin and the counts of each cell's trace and then its largest eigenvalue."""

def search_breaks(
    data: _Floats, options: SearchOptions, engine: Engine
) -> tuple[list[tuple[float, int, int, int]], _Floats]:
    """(value, first break, last break, ADF lag) for ADF, Zt and Za, and their minima by first
    break stacked on their minima by last break. `data` holds y and then x."""

def simulate_breaks(
    process: tuple[int, int, int] | tuple[_Floats, _Floats],
    options: SearchOptions,
    count: int,
    seed: int,
    engine: Engine,
) -> _Floats:
    """The three minima on random walks (rows, series, stride), or on a wild VAR bootstrap
    (coefficients, residuals)."""

def bootstrap_rank(model: NullModel, wild: bool, count: int, seed: int, engine: Engine) -> _Floats:
    """The trace and max-eigenvalue statistics by replication; NaN where one failed."""
