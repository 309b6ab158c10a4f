"""The values that restrictions leave to β and α, and whether they identify the relations."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.checks import Floats
from ...base.errors import InputError
from ...base.pickles import stored
from ..estimates import Estimates
from .equations import Equation, fixing

_NEGLIGIBLE = 1e-9
_LARGEST = Fraction(10) ** 100


@stored
class Space(NamedTuple):
    """One relation's coefficients are offset + basis·φ, where φ are those in the rows `free`."""

    offset: Floats
    basis: Floats
    free: list[int]

    @property
    def cone(self) -> Floats:
        """A basis of the relation at any scale."""
        return np.column_stack([self.offset, self.basis]) if self.offset.any() else self.basis

    def scaled(self, vector: Floats) -> Floats:
        """The multiple of a vector in the cone that meets the equations."""
        rest = vector - self.basis @ vector[self.free]
        row = int(np.abs(self.offset).argmax())
        scaled: Floats = self.offset + self.basis @ vector[self.free] * self.offset[row] / rest[row]
        return scaled


def solved(equations: Sequence[Equation], width: int) -> Space | Equation:
    """By Gauss and Jordan, or else the first equation that contradicts those before it."""
    rows: dict[int, list[Fraction]] = {}

    def less(row: list[Fraction], other: list[Fraction], pivot: int) -> list[Fraction]:
        return [a - row[pivot] * b for a, b in zip(row, other)] if row[pivot] else row

    for equation in equations:
        new = [*equation.weights, equation.value]
        for pivot, row in rows.items():
            new = less(new, row, pivot)
        if not any(new[:-1]):
            if new[-1]:
                return equation
            continue
        pivot = max(range(width), key=lambda column: abs(new[column]))
        new = [entry / new[pivot] for entry in new]
        rows = {other: less(row, new, pivot) for other, row in rows.items()} | {pivot: new}
    free = [column for column in range(width) if column not in rows]
    offset, basis = np.zeros(width), np.eye(width)[:, free]
    for pivot, row in rows.items():
        if max(map(abs, row)) > _LARGEST:
            raise InputError("beta: the equations give a coefficient beyond 1e100; rescale them")
        offset[pivot], basis[pivot] = row[-1], [-row[column] for column in free]
    return Space(offset, basis, free)


@stored
class Restriction(NamedTuple):
    spaces: list[Space]
    # By series and relation: whether that entry of α is free.
    adjusts: NDArray[np.bool_]

    @property
    def parameters(self) -> int:
        return sum(len(space.free) for space in self.spaces) + int(self.adjusts.sum())

    def any_point(self, scales: Floats) -> tuple[list[Floats], Floats, Floats]:
        """Orthonormal cones in units of `scales`, and a β and an α with nothing special in them."""
        random = np.random.default_rng(0)
        cones = [np.linalg.qr(space.cone * scales[:, None])[0] for space in self.spaces]
        beta = np.column_stack([cone @ random.normal(size=cone.shape[1]) for cone in cones])
        return cones, beta, self.adjusts * random.normal(size=self.adjusts.shape)

    def dimension(self, scales: Floats) -> int:
        """Of the matrices αβ′ that are allowed: the rank of their derivative."""
        cones, beta, alpha = self.any_point(scales)
        series = np.eye(len(alpha))
        blocks = [np.kron(cone, alpha[:, [i]]) for i, cone in enumerate(cones)]
        blocks += [np.kron(beta[:, [i]], series[:, free]) for i, free in enumerate(self.adjusts.T)]
        return _rank(np.hstack(blocks))


def _rank(matrix: Floats) -> int:
    return int(np.linalg.matrix_rank(matrix, tol=_NEGLIGIBLE))


class Identification(NamedTuple):
    # The user's, with a normalisation for each relation, and the same with `missing` too.
    given: Restriction
    completed: Restriction
    dimension: int
    # By relation: the series that it is solved for, and zeros that would identify it at no cost.
    pivots: tuple[int, ...]
    missing: list[list[Equation]]
    # Whether the equations alone would leave some relation unidentified.
    rests_on_alpha: bool


def _checked_space(equations: list[Equation], names: list[str], series: int, number: int) -> Space:
    space = solved(equations, len(names))
    if isinstance(space, Equation):
        raise InputError(
            f"beta: in relation {number}, {space.text!r} contradicts the equations before it; "
            "remove one of them"
        )
    if not space.cone[:series].any():
        raise InputError(
            f"beta: the equations leave no series in relation {number}; remove one of them"
        )
    return space


def _pivot(equations: list[Equation], space: Space, order: list[int]) -> int:
    """The series that the user normalised on, or else the first in `order` that may enter."""
    normalising = (each for each in equations if each.value)
    named = [row for each in normalising for row in sorted(order) if each.weights[row]]
    return next(row for row in [*named, *order] if space.cone[row].any())


def _require_full_rank(restriction: Restriction, scales: Floats, series: int) -> None:
    _, beta, alpha = restriction.any_point(scales)
    if _rank(alpha) < alpha.shape[1]:
        raise InputError(
            f"alpha: too few series are left to adjust to rank {alpha.shape[1]}; each relation "
            "needs one of its own, so name fewer"
        )
    if _rank(beta[:series] / np.linalg.norm(beta[:series], axis=0)) < beta.shape[1]:
        raise InputError(
            "beta: the equations make one relation a combination of the others; change one of "
            "them, or fit again with a lower rank"
        )


def identify(
    free: Estimates, equations: list[list[Equation]], adjusts: NDArray[np.bool_]
) -> Identification:
    design, scales = free.regression.design, free.regression.z1_lengths
    names, series = design.z1_names, len(design.series_names)
    equations, spaces = [list(each) for each in equations], []
    pivots: list[int] = []
    for i, own in enumerate(equations):
        space = _checked_space(own, names, series, i + 1)
        order = sorted([free.normalized_on[i], *range(series)], key=pivots.__contains__)
        pivots.append(_pivot(own, space, order))
        if not space.offset.any():
            own.append(fixing(names, pivots[-1], 1))
        spaces.append(_checked_space(own, names, series, i + 1))
    given = completed = Restriction(spaces, adjusts)
    _require_full_rank(given, scales, series)

    dimension = given.dimension(scales)
    missing: list[list[Equation]] = [[] for _ in spaces]
    for row in dict.fromkeys([*pivots, *range(len(names))]):
        for i, own in enumerate(equations):
            if completed.parameters == dimension:
                break
            zero = fixing(names, row, 0)
            narrower = solved([*own, *missing[i], zero], len(names))
            if isinstance(narrower, Space) and narrower.free != completed.spaces[i].free:
                others = completed.spaces
                trial = Restriction([*others[:i], narrower, *others[i + 1 :]], adjusts)
                if row != pivots[i] and trial.dimension(scales) == dimension:
                    completed = trial
                    missing[i].append(zero)
    by_beta = Restriction(completed.spaces, np.ones_like(adjusts))
    rests_on_alpha = not adjusts.all() and by_beta.dimension(scales) < by_beta.parameters
    return Identification(given, completed, dimension, tuple(pivots), missing, rests_on_alpha)
