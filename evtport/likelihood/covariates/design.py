"""Covariates as the search needs them: centred, orthogonal, and of mean square 1."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from evtport._checks import Floats, Integers
from evtport._errors import InputError

_COLLINEAR = 1e-8  # the share of a column's length that the earlier ones leave unexplained


class DesignMatrix(NamedTuple):
    """Columns of covariates. A point has the three parameters where all are 0, then the slopes."""

    columns: Floats  # (columns, rows); or (series, columns, rows) in a stack
    parameters: Integers  # the one that each column acts on

    def rows(self, rows: Integers) -> "DesignMatrix":
        return self._replace(columns=self.columns[:, rows])

    def moved_to(self, offsets: Floats) -> Floats:
        """The matrix that gives the coefficients once the columns count from these values."""
        matrix = np.eye(3 + offsets.size)
        matrix[self.parameters, 3 + np.arange(offsets.size)] = offsets
        return matrix

    def linear_predictors(self, point: Floats) -> Floats:
        """The three parameters in each row, as an array (3, rows)."""
        slopes = point[3:] * (self.parameters == np.c_[:3])
        return point[:3, None] + slopes @ self.columns


class Basis(NamedTuple):
    """Takes the terms' own columns x to those of the design, which are `matrix` (x - `origin`)."""

    origin: Floats
    matrix: Floats
    parameters: Integers

    @staticmethod
    def of(blocks: Mapping[int, tuple[list[str], Floats]], among: str) -> "Basis":
        """From each parameter's names and columns, in the rows `among` which they must vary."""
        parameters = np.array([x for x, (names, _) in blocks.items() for _ in names], np.intp)
        origin = np.zeros(parameters.size)
        matrix = np.zeros((parameters.size, parameters.size))
        start = 0
        for names, columns in blocks.values():
            block = slice(start, start + len(names))
            origin[block], matrix[block, block] = _orthogonalising(names, columns, among)
            start = block.stop
        return Basis(origin, matrix, parameters)

    def design(self, columns: Floats) -> DesignMatrix:
        return DesignMatrix(self.matrix @ (columns - self.origin[:, None]), self.parameters)


NO_BASIS = Basis(np.empty(0), np.empty((0, 0)), np.empty(0, np.intp))


def _orthogonalising(names: list[str], columns: Floats, among: str) -> tuple[Floats, Floats]:
    """The columns' means, and the matrix that makes them orthogonal once those are taken off.

    If the centred columns, each of length 1, have the decomposition QR, that matrix is √n R'⁻¹.
    """
    for name, column in zip(names, columns, strict=True):
        if column.min() == column.max():
            raise InputError(f'the term "{name}" is constant {among}; leave it out')
    origin = columns.mean(axis=1)
    centred = columns - origin[:, None]
    sizes = np.sqrt(np.einsum("ij,ij->i", centred, centred))
    centred /= sizes[:, None]
    triangle = np.asarray(np.linalg.qr(centred.T, mode="r"))
    for name, unexplained in zip(names, triangle.diagonal(), strict=True):
        if abs(unexplained) < _COLLINEAR:
            raise InputError(f'the term "{name}" follows from the others {among}; leave it out')
    return origin, np.linalg.inv(triangle).T / sizes * np.sqrt(columns.shape[1])
