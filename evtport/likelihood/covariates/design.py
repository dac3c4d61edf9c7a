"""Covariates as the search needs them: centred, orthogonal, and of mean square 1."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from evtport._checks import Floats, Integers
from evtport._errors import InputError

_COLLINEAR = 1e-8  # the share of a column's length that the earlier ones leave unexplained


class DesignMatrix(NamedTuple):
    """The coefficients are the three parameters where all columns are 0, then a slope for each."""

    columns: Floats  # a row for each
    parameters: Integers  # the one that each column acts on

    def rows(self, rows: Integers) -> "DesignMatrix":
        return self._replace(columns=self.columns[:, rows])

    def moved_to(self, offsets: Floats) -> Floats:
        """The matrix that gives the coefficients once the columns count from these values."""
        matrix = np.eye(3 + offsets.size)
        matrix[self.parameters, 3 + np.arange(offsets.size)] = offsets
        return matrix

    def linear_predictors(self, point: Floats) -> Floats:
        """A row for each of the three parameters."""
        slopes = point[3:] * (self.parameters == np.c_[:3])
        return point[:3, None] + slopes @ self.columns


class Basis(NamedTuple):
    """Takes the terms' own columns to those of the design."""

    origin: Floats
    matrix: Floats
    parameters: Integers

    @staticmethod
    def of(blocks: Mapping[int, tuple[list[str], Floats]], among: str) -> "Basis":
        """Each parameter has its names and columns, in the rows `among` which they must vary."""
        parts = [_orthogonalising(*block, among) for block in blocks.values()]
        origin = np.concatenate([[], *(centre for centre, _ in parts)])
        parameters = np.array([place for place, (names, _) in blocks.items() for _ in names], int)
        matrix = np.zeros((origin.size, origin.size))
        for place, (_, part) in zip(blocks, parts, strict=True):
            matrix[np.outer(parameters == place, parameters == place)] = part.ravel()
        return Basis(origin, matrix, parameters)

    def design(self, columns: Floats) -> DesignMatrix:
        return DesignMatrix(self.matrix @ (columns - self.origin[:, None]), self.parameters)


def _orthogonalising(names: list[str], columns: Floats, among: str) -> tuple[Floats, Floats]:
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
