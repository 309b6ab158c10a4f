"""What one simulation covers: every law at every dimension, from one path per replication."""

from __future__ import annotations

from typing import NamedTuple

from ..base.checks import whole_number
from ..base.models import Law

MAX_STEPS = 100_000_000


class Plan(NamedTuple):
    """A *cell* is a law at a dimension; cells are ordered by law and then by dimension."""

    laws: tuple[Law, ...]
    dims: tuple[int, ...]
    seed: int
    grid_size: int | None = None
    breaks: tuple[float, ...] = ()
    # Further coordinates of B that enter G but not dB: weakly exogenous series.
    exogenous: int = 0

    @property
    def size(self) -> int:
        """The most coordinates and deterministic terms in any cell."""
        return self.dims[-1] + max(law.size for law in self.laws)

    def with_grid(self, grid_size: object) -> Plan:
        if grid_size is None:
            return self
        return self._replace(
            grid_size=whole_number("grid_size", grid_size, self.size + 2, MAX_STEPS)
        )

    @property
    def eigenvalues_per_draw(self) -> int:
        return len(self.laws) * sum(self.dims)

    def rough_seconds_per_draw(self) -> float:
        """Good to a factor of three on one core, which is enough to size shards."""
        dim, steps = self.dims[-1], self.grid_size or 16 * self.size
        path = dim * steps * (1.2 + 0.08 * dim)
        return 1e-9 * (path + len(self.laws) * sum(100 + 0.15 * d**3 for d in self.dims))
