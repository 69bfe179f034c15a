"""The fields that earlier solves have found, and the best answer that they can give to the next.

Successive time steps differ in few ways, so a few dozen fields span them all. The operator is kept
projected on them term by term, which makes it cheap to solve there for any step and coefficients.
"""

from collections import deque

import numpy as np

from gapheat_base.arrays import Array
from gapheat_base.ranks import total
from thermal.conduction import Conduction

MOST_FIELDS = 64  # in the basis; the cost of a projected solve grows with its square
KEPT_ANSWERS = 32  # their span is what stays when the basis is full


class Subspace:
    """An orthonormal basis that grows. Every method is collective."""

    def __init__(self, model: Conduction) -> None:
        self.model, self.count, terms = model, 0, len(model.sizes)
        self.basis = np.zeros((model.space.count, MOST_FIELDS), order="F")
        self.rows = np.zeros((len(model.row_term), MOST_FIELDS), order="F")  # the fields, sampled
        # The terms' mass matrices, and then the stiffness.
        self.matrices = np.zeros((terms + 1, MOST_FIELDS, MOST_FIELDS))
        self.means = np.zeros((terms, MOST_FIELDS))
        self.rhs, self.heat = np.zeros(model.space.count), np.zeros(MOST_FIELDS)  # and projected
        self.answers: deque[Array] = deque(maxlen=KEPT_ANSWERS)
        self.add(np.ones(model.space.count))  # with it, every answer conserves energy exactly

    def add(self, field: Array) -> bool:
        """Take in a field. False if it brings nothing new."""
        if self.count == MOST_FIELDS:
            self._shrink()
        model, new, known = self.model, self.count, self.basis[:, : self.count]
        before = self.norm(field)
        for _ in range(2):
            field = field - known @ total(model.comm, field @ known)
            if (after := self.norm(field)) > 0.1 * before:  # else round-off calls for another pass
                break
        if not after > 1e-10 * before:
            return False
        field = self.basis[:, new] = field / after
        self.rows[:, new], self.means[:, new] = model.sample(field)
        self.heat[new] = model.comm.allreduce(float(self.rhs @ field))
        self.count += 1
        used = slice(self.count)
        masses = model.by_term(field, self.rows[:, used])
        products = np.vstack([masses, model.conducted(field) @ self.basis[:, used]])
        self.matrices[:, new, used] = self.matrices[:, used, new] = total(model.comm, products)
        return True

    def aim_at(self, rhs: Array) -> None:
        """Begin a solve, which may take several tries as the basis grows."""
        self.rhs = rhs
        self.heat[: self.count] = total(self.model.comm, rhs @ self.basis[:, : self.count])
        self.answers.append(np.zeros(MOST_FIELDS))

    def solve(self, coefficient: Array, coupling: Array) -> Array:
        """The field whose residual is orthogonal to the basis."""
        model, used = self.model, slice(self.count)
        means, answer = self.means[:, used], self.answers[-1]
        matrix = np.tensordot(np.append(coefficient, 1), self.matrices, 1)[used, used]
        matrix -= (model.sizes * means.T) @ coupling @ means
        answer[used] = model.comm.bcast(np.linalg.solve(matrix, self.heat[used]))
        return np.asarray(self.basis[:, used] @ answer[used])

    def norm(self, values: Array) -> float:
        """The Euclidean norm over all ranks."""
        return float(np.sqrt(self.model.comm.allreduce(float(values @ values))))

    def _shrink(self) -> None:
        """Keep the uniform field and the latest answers."""
        kept = np.column_stack([np.eye(MOST_FIELDS)[0], *self.answers])
        turn = np.zeros((MOST_FIELDS, MOST_FIELDS))
        self.count = kept.shape[1]
        turn[:, : self.count] = self.model.comm.bcast(np.linalg.qr(kept)[0])
        for table in (self.basis, self.rows, self.means):
            table[:, : self.count] = (turn.T[: self.count] @ table.T).T
        self.matrices, self.heat = turn.T @ self.matrices @ turn, self.heat @ turn
        self.answers = deque((answer @ turn for answer in self.answers), KEPT_ANSWERS)
