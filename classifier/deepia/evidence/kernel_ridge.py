"""Kernel ridge regression onto one-hot targets, with leave-one-out predictions in closed form."""

from collections.abc import Callable
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.sparse import csr_array

from classifier.text.learned import Learned

MAX_LANDMARKS = 5000
ROWS_AT_ONCE = 1000

Kernel = Callable[[slice], NDArray[np.floating]]
"""Gives the (rows, landmarks) kernel of some of the training rows."""


def choose_landmarks(rows: int, seed: int) -> NDArray[np.intp]:
    return np.sort(np.random.default_rng(seed).permutation(rows)[:MAX_LANDMARKS])


class KernelRidge(Learned):
    """Exact while every row is a landmark. Beyond that it is Nyström's method, linear in the rows.

    Attributes:
        nodes_: the distinct labels, one for each column of a prediction.
    """

    def fit(
        self, kernel: Kernel, landmarks: NDArray[np.intp], labels: NDArray[np.intp], penalties: NDArray
    ) -> Self:
        """A row with a greater penalty is fitted less closely."""
        self.landmarks_, self._penalties = landmarks, penalties.astype(np.float64)
        self.nodes_, columns = np.unique(labels, return_inverse=True)
        self._targets = csr_array((np.ones(len(labels)), (np.arange(len(labels)), columns)))
        blocks = [slice(start, start + ROWS_AT_ONCE) for start in range(0, len(labels), ROWS_AT_ONCE)]
        self._exact = len(landmarks) == len(labels)
        coefficients = self._solve_exactly(kernel, blocks) if self._exact else self._solve(kernel, blocks)
        # Round to the precision of the model file, so that a loaded model predicts the same.
        self.coefficients_ = coefficients.astype(np.float32)
        return self

    def predict(self, kernel: NDArray[np.floating], left_out: NDArray[np.intp] | None) -> NDArray[np.float64]:
        """(texts, labels) predictions. ``left_out`` names, for each text, a training row to exclude."""
        if not hasattr(self, "_double"):
            # Single-precision results would vary with the batch size.
            self._double = self.coefficients_.astype(np.float64)
        if left_out is None:
            return kernel @ self._double
        targets = self._targets[left_out].toarray()
        if self._exact:
            return targets - self._double[left_out] / self._inverse_diagonal[left_out, None]
        whitened = linalg.solve_triangular(self._factor, kernel.T, lower=True, check_finite=False)
        leverage = ((whitened**2).sum(axis=0) / self._penalties[left_out])[:, None]
        return (kernel @ self._double - leverage * targets) / (1 - leverage)

    def _solve_exactly(self, kernel: Kernel, blocks: list[slice]) -> NDArray[np.floating]:
        system = np.concatenate([kernel(block).astype(np.float32) for block in blocks])
        system[np.diag_indices_from(system)] += self._penalties
        inverse = linalg.inv(system.T, overwrite_a=True, check_finite=False)
        self._inverse_diagonal = inverse.diagonal().copy()
        return inverse @ self._targets.astype(np.float32)

    def _solve(self, kernel: Kernel, blocks: list[slice]) -> NDArray[np.floating]:
        """(K_mm + K_mn P⁻¹ K_nm) c = K_mn P⁻¹ Y, gathered a block of rows at a time."""
        size = len(self.landmarks_)
        system, right = 1e-4 * np.eye(size), np.zeros((size, len(self.nodes_)))
        for block in blocks:
            rows = kernel(block)
            first, last = np.searchsorted(self.landmarks_, [block.start, block.stop])
            system[first:last] += rows[self.landmarks_[first:last] - block.start]
            scaled = rows / np.sqrt(self._penalties[block, None])
            system += scaled.T @ scaled
            right += (rows / self._penalties[block, None]).T @ self._targets[block]
        self._factor = linalg.cholesky(system, lower=True, overwrite_a=True, check_finite=False)
        return linalg.cho_solve((self._factor, True), right, check_finite=False)
