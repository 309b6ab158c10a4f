"""The impact matrix B of structural shocks, from zeros in B and in its lasting effects ΞB.

With P the Cholesky factor of Σ, write B = PC. Each zero is linear in one column of C, and the
likelihood is highest where C is as near to a rotation as the zeros allow.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.checks import Floats
from ...base.errors import InputError
from ...base.newton import Slopes, Which, inverses, minimize
from ...base.pickles import stored
from ...document.content import listed
from ..stacks import Models, transposed

_NEGLIGIBLE = 1e-9
# Of the objective. A replication's responses need few digits.
_EXACT, _ROUGH = 1e-15, 1e-8
_RANDOM_STARTS = 24


def _effects(models: Models) -> Floats:
    """[P; ΞP], with each series in units of its own error."""
    lasting = models.long_run_impact() @ models.shocks
    units = np.linalg.norm(models.shocks, axis=2, keepdims=True)
    return np.concatenate([models.shocks / units, lasting / units], axis=1)


def _rank(matrix: Floats) -> int:
    return int(np.linalg.matrix_rank(matrix, tol=_NEGLIGIBLE)) if matrix.size else 0


@stored
class Zeros(NamedTuple):
    # By shock: where [B; ΞB] is zero, and how many of those conditions are independent.
    places: NDArray[np.bool_]
    counts: list[int]

    @classmethod
    def of(cls, model: Models, places: NDArray[np.bool_]) -> Zeros:
        effects = _effects(model)[0]
        return cls(places, [_rank(effects[rows]) for rows in places])

    @property
    def surplus(self) -> int:
        """Beyond the p(p − 1)/2 that identification takes."""
        return sum(self.counts) - sum(range(len(self.counts)))

    @property
    def is_recursive(self) -> bool:
        """Each shock then follows from those before (Rubio-Ramírez, Waggoner and Zha 2010)."""
        return sorted(self.counts) == list(range(len(self.counts)))


class Rotations:
    """log |CC′| + tr (CC′)⁻¹ − p. A point lists each column's coordinates in its own space."""

    def __init__(self, zeros: Zeros, models: Models) -> None:
        effects, self.zeros, self.p = _effects(models), zeros, len(zeros.counts)
        whole = np.broadcast_to(np.eye(self.p), models.shocks.shape)
        self.spaces = [
            transposed(np.linalg.svd(effects[:, rows])[2][:, count:]) if count else whole
            for rows, count in zip(*zeros)
        ]
        self.basis = np.concatenate(self.spaces, axis=2)
        self.owner = np.repeat(np.arange(self.p), self.p - np.array(zeros.counts))
        self.owns = (self.owner[:, None] == np.arange(self.p)).astype(float)

    def matrices(self, which: Which | slice, points: Floats) -> Floats:
        matrices: Floats = self.basis[which] @ (points[:, :, None] * self.owns)
        return matrices

    def nearest(self, matrices: Floats) -> Floats:
        points: Floats = (transposed(self.basis) @ matrices * self.owns).sum(axis=2)
        return points

    def settle(self, which: Which, points: Floats) -> tuple[Floats, Floats]:
        """With each column at its best length, which makes the trace p."""
        matrices = self.matrices(which, points)
        lengths = np.linalg.norm(inverses(matrices), axis=2)
        values = 2 * (np.linalg.slogdet(matrices)[1] + np.log(lengths).sum(axis=1))
        return points * lengths[:, self.owner], values

    def slopes(self, which: Which, points: Floats) -> Slopes:
        """A coordinate moves C to C(I + u·e_j′). K = (C′C)⁻¹ is the identity at an exact fit."""
        inverse, owner = inverses(self.matrices(which, points)), self.owner
        k, u = inverse @ transposed(inverse), inverse @ self.basis[which]
        own, moved, products = u[:, owner], (k @ u)[:, owner], transposed(u) @ u
        crossed = own * transposed(own)
        information = crossed + products * (owner[:, None] == owner)
        curvature = own * transposed(moved) + moved * transposed(own) - crossed
        curvature += products * k[:, owner[:, None], owner]
        return Slopes(
            (moved - own).diagonal(axis1=1, axis2=2), information, curvature - information
        )

    def in_turn(self) -> Floats:
        """The most restricted shock first, and each as orthogonal to those before as it can be."""
        matrices = np.zeros((len(self.basis), self.p, self.p))
        for shock in np.argsort(self.zeros.counts)[::-1]:
            overlaps = transposed(matrices) @ self.spaces[shock]
            least = np.linalg.svd(overlaps, full_matrices=False)[2][:, -1, :, None]
            matrices[:, :, shock] = (self.spaces[shock] @ least)[:, :, 0]
        return matrices

    def random_points(self, count: int) -> Floats:
        """The same in every call."""
        return np.random.default_rng(0).normal(size=(count, 1, len(self.owner)))

    def best(self) -> tuple[Floats, float]:
        """C for a stack of one model, and the objective."""
        if self.zeros.is_recursive:
            return self.in_turn()[0], 0.0
        # Of equally good solutions, that near the Cholesky shocks is preferred.
        starts = self.random_points(_RANDOM_STARTS)
        first = self.nearest(np.eye(self.p)) + 1e-3 * starts[0]
        with np.errstate(all="ignore"):
            near, far = (minimize(self, each, _EXACT) for each in (first[None], starts))
        points, values = near if near[1][0] <= far[1][0] + _NEGLIGIBLE else far
        return self.matrices(slice(None), points)[0], max(float(values[0]), 0.0)

    def near(self, matrix: Floats) -> Floats:
        """C for models that were drawn with this one. Each shock keeps its direction: the sign of
        a diagonal entry near zero would turn it over at random."""
        if self.zeros.is_recursive:
            found = self.in_turn()
        else:
            points = minimize(self, self.nearest(matrix)[None], _ROUGH)[0]
            found = self.matrices(slice(None), points)
        signed: Floats = found * np.sign((found * matrix).sum(axis=1, keepdims=True))
        return signed

    def require_identified(self, names: tuple[str, ...], rank: int) -> None:
        """For a stack of one model."""
        p, zeros, point = self.p, self.zeros, self.random_points(1)[0]
        if _rank(self.matrices(slice(None), point)[0]) < p:
            raise InputError(
                "these zeros make one shock vanish or repeat the others; remove some. At most "
                f"{rank} of the shocks, the rank, can be without any lasting effect"
            )
        information = self.slopes(np.zeros(1, np.intp), point).information[0]
        scales = np.sqrt(information.diagonal())
        sizes, directions = np.linalg.eigh(information / np.outer(scales, scales))
        if not (loose := sizes < 1e-12).any():
            return
        moving = np.abs(directions[:, loose]).max(axis=1) > 1e-6
        shocks = listed(list(itertools.compress(names, moving @ self.owns)))
        needed = p * (p - 1) // 2
        fault = (
            f"too few zeros: {p} shocks need {needed} independent zero{'s' * (needed > 1)}, and "
            f"short_run and long_run have {sum(zeros.counts)}"
            if zeros.surplus < 0
            else "there are enough zeros, but too few in the right columns"
        )
        raise InputError(
            f"{fault}. The shocks {shocks} cannot be told apart; add at least {loose.sum()} in "
            f"their columns. A column of long_run counts for at most {p - rank}, the number of "
            "common trends"
        )
