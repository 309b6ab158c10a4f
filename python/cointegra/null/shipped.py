"""The tables of limit laws that come with the package, and how they are made.

``python -m cointegra.null.shipped`` makes them again.
"""

from __future__ import annotations

import functools
import json
from pathlib import Path

import numpy as np

from .. import _core
from ..base.checks import Floats
from ..base.engine import Engine
from ..base.files import write_atomically
from ..base.models import MODELS, Law
from .curves import KNOTS, fitted_row, gamma_row
from .plan import Plan
from .tally import tally_draws

PATH = Path(__file__).with_name("shipped.json")
SEED = 1991
N_SIMS = 10_000_000


def simulate_rows(plan: Plan, n_sims: int, engine: Engine) -> Floats:
    """Curve rows indexed by law, statistic and dimension."""
    with engine.task("Simulating the limit law", n_sims):
        tallies = tally_draws(plan, 0, n_sims, engine)
    rows = np.array([fitted_row(tally) for tally in tallies])
    rows = rows.reshape(len(plan.laws), len(plan.dims), 2, -1).transpose(0, 2, 1, 3)
    for law, table in zip(plan.laws, rows):
        if law.drops_last and plan.dims[0] == 1 and not plan.exogenous:
            # No random walk is left in G, so the law is exactly χ².
            table[:, 0] = gamma_row(len(law.restricted), 2 * len(law.restricted))
    return rows


@functools.cache
def shipped_rows() -> dict[Law, Floats]:
    """Curve rows indexed by statistic and dimension."""
    tables = json.loads(PATH.read_bytes())["tables"]
    return {MODELS[table["model"]].law(table["n"]): np.array(table["rows"]) for table in tables}


def make_tables(n_sims: int = N_SIMS) -> str:
    classical = [(spec, 0) for spec in MODELS.values() if not spec.has_fourier]
    fourier = [(spec, n) for spec in MODELS.values() if spec.has_fourier for n in range(1, 6)]
    tables = []
    for models, top in ((classical, 24), (fourier, 12)):
        plan = Plan(tuple(spec.law(n) for spec, n in models), tuple(range(1, top + 1)), SEED)
        for (spec, n), rows in zip(models, simulate_rows(plan, n_sims, Engine())):
            tables.append({"model": spec.code, "n": n, "rows": rows.round(5).tolist()})
    header = {
        "sampler": "series",
        "sampler_version": _core.SAMPLER_VERSION,
        "seed": SEED,
        "n_sims": n_sims,
        "layout": "rows[trace, max_eig][p - r - 1] = mean, variance, Gamma scores at the knots",
        "knots": KNOTS.tolist(),
    }
    return (
        json.dumps(header | {"tables": tables}, separators=(",", ":")).replace("],[", "],\n[")
        + "\n"
    )


if __name__ == "__main__":
    write_atomically(PATH, make_tables().encode())
