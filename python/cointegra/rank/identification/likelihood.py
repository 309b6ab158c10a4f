"""The maximum of the likelihood under a restriction on each relation, for a stack of samples."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.checks import Floats
from ...base.newton import Slopes, Which, inverses, minimize, solutions
from ..stacks import canonical_bases, transposed
from .spaces import Restriction

# Of log |Σ|. A replication's statistic needs few digits.
_EXACT, _ROUGH = 1e-14, 1e-7
_RANDOM_STARTS = 12
# So many projections between a relation's cone and the unrestricted relations make a start.
_PROJECTIONS = (0, 2, 1e8)
_RIDGE = 1e-13


class Maximum(NamedTuple):
    alpha: Floats
    # Each relation at an arbitrary scale.
    relations: Floats
    # log |Σ| less that of the unrestricted model.
    loss: Floats


class Likelihood:
    """log |Σ| for Σ = S + E′E and E = Y − Zα′, where Y is the part of Z0 that Z1 could explain.

    Each column of Z is a unit vector in its relation's cone. With the scale left free, no start
    runs off to infinity. A point lists Z's coordinates, and then the free entries of α.
    """

    def __init__(self, restriction: Restriction, factors: Floats) -> None:
        """`factors` are R factors of [Z1 Z0] given Z2."""
        p, rank = restriction.adjusts.shape
        self.units = np.linalg.norm(factors[:, :, -p:], axis=1, keepdims=True)
        self.target, noise = factors[:, :-p, -p:] / self.units, factors[:, -p:, -p:] / self.units
        self.noise = transposed(noise) @ noise
        left, odds = canonical_bases(factors, p)
        self.unrestricted = left[:, :, :rank]
        self.least = np.linalg.slogdet(self.noise)[1] + np.log1p(odds[:, rank:]).sum(axis=1)

        self.z1, self.cones = factors[:, :-p, :-p], [space.cone for space in restriction.spaces]
        bases, self.triangles = zip(*(np.linalg.qr(self.z1 @ cone) for cone in self.cones))
        self.basis = np.concatenate(bases, axis=2)
        # The relation of each coordinate of Z, and the place of each free entry of α.
        self.owner = np.repeat(np.arange(rank), [cone.shape[1] for cone in self.cones])
        self.owns = (self.owner[:, None] == np.arange(rank)).astype(float)
        self.series, self.relation = np.nonzero(restriction.adjusts)

    def _unpacked(self, which: Which, points: Floats) -> tuple[Floats, Floats]:
        coordinates, entries = np.hsplit(points, [len(self.owner)])
        alpha = np.zeros((len(points), self.noise.shape[1], self.owns.shape[1]))
        alpha[:, self.series, self.relation] = entries
        return self.basis[which] @ (coordinates[:, :, None] * self.owns), alpha

    def _misfit(self, which: Which, z: Floats, alpha: Floats) -> tuple[Floats, Floats]:
        errors = self.target[which] - z @ transposed(alpha)
        return errors, self.noise[which] + transposed(errors) @ errors

    def settle(self, which: Which, points: Floats) -> tuple[Floats, Floats]:
        """With relations of length one, and α by generalised least squares."""
        series, relation, (z, alpha) = self.series, self.relation, self._unpacked(which, points)
        precision = inverses(self._misfit(which, z, alpha)[1])
        lengths = np.linalg.norm(z, axis=1)
        z = z / lengths[:, None]
        products = (transposed(z) @ z)[:, relation[:, None], relation]
        normal = (
            products * precision[:, series[:, None], series] * (1 + _RIDGE * np.eye(len(series)))
        )
        right = (transposed(z) @ self.target[which] @ precision)[:, relation, series]
        alpha[:, series, relation] = solutions(normal, right)
        coordinates = points[:, : len(self.owner)] / lengths[:, self.owner]
        values = np.linalg.slogdet(self._misfit(which, z, alpha)[1])[1] - self.least[which]
        return np.hstack([coordinates, alpha[:, series, relation]]), values

    def slopes(self, which: Which, points: Floats) -> Slopes:
        """Each parameter moves Zα′ by a matrix of rank one, a·b′."""
        z, alpha = self._unpacked(which, points)
        errors, sigma = self._misfit(which, z, alpha)
        precision, count = inverses(sigma), len(self.owner)
        units = np.broadcast_to(np.eye(sigma.shape[1]), sigma.shape)
        a = np.concatenate([self.basis[which], z[:, :, self.relation]], axis=2)
        b = np.concatenate([alpha[:, :, self.owner], units[:, :, self.series]], axis=2)
        along, weighted = transposed(a) @ errors, precision @ b
        b_products, mixed = transposed(b) @ weighted, along @ weighted

        # A coordinate and an entry of α multiply each other if they share their relation.
        partners = np.zeros(mixed.shape[1:])
        partners[:count, count:] = self.owner[:, None] == self.relation
        bilinear = mixed * partners
        through_sigma = along @ precision @ transposed(along) * b_products + mixed * transposed(
            mixed
        )
        return Slopes(
            mixed.diagonal(axis1=1, axis2=2),
            transposed(a) @ a * b_products,
            -(bilinear + transposed(bilinear) + through_sigma),
        )

    def _starts(self, guesses: Floats, projections: tuple[float, ...]) -> Floats:
        """Each guess, projected so often on the unrestricted relations and back on its cone. That
        leads to the cone's nearest vector, and the guess decides among equally near ones."""
        starts = np.zeros(
            (len(projections), *guesses.shape[:2], len(self.owner) + len(self.series))
        )
        for own in map(np.flatnonzero, self.owns.T):
            overlap = transposed(self.basis[:, :, own]) @ self.unrestricted
            cosines, vectors = np.linalg.eigh(overlap @ transposed(overlap))
            parts = guesses[:, :, None, own] @ vectors
            for start, power in zip(starts, projections):
                kept = np.abs(cosines / cosines[:, -1:])[:, None] ** power
                start[:, :, own] = (parts * kept @ transposed(vectors))[:, :, 0]
        return starts.reshape(-1, *starts.shape[2:])

    def _maximum(self, starts: Floats, tolerance: float) -> Maximum:
        with np.errstate(all="ignore"):
            points, loss = minimize(self, starts, tolerance)
        alpha = self._unpacked(np.arange(len(points)), points)[1] * transposed(self.units)
        coordinates = points[:, : len(self.owner), None]
        relations = [
            cone @ np.linalg.solve(triangle, coordinates[:, self.owner == i])
            for i, (cone, triangle) in enumerate(zip(self.cones, self.triangles))
        ]
        return Maximum(alpha, np.concatenate(relations, axis=2), np.maximum(loss, 0))

    def maximum(self) -> Maximum:
        """From many starts, which are the same in every call."""
        shape = (_RANDOM_STARTS, len(self.basis), len(self.owner))
        guesses = np.random.default_rng(0).normal(size=shape)
        return self._maximum(self._starts(guesses, _PROJECTIONS), _EXACT)

    def maximum_near(self, relations: Floats) -> Maximum:
        """For samples that were drawn with these relations."""
        guess = (transposed(self.basis) @ self.z1 @ relations * self.owns).sum(axis=2)
        return self._maximum(self._starts(guess[None], _PROJECTIONS), _ROUGH)
