"""Saving and restoring the parts of the default model."""

from typing import Self

import numpy as np
from scipy.sparse import csr_array

from classifier.storage import Arrays, nest, unnest

_SPARSE = ("data", "indices", "indptr", "shape")


class Learned:
    """Saves and restores the attributes whose names end in an underscore. Model files depend on those names."""

    def arrays(self) -> Arrays:
        arrays: Arrays = {}
        for name, value in vars(self).items():
            if not name.endswith("_"):
                continue
            if isinstance(value, Learned):
                arrays |= nest(name, value.arrays())
            elif isinstance(value, csr_array):
                arrays |= nest(name, {field: np.asarray(getattr(value, field)) for field in _SPARSE})
            elif value.dtype == np.float32 and np.array_equal(half := value.astype(np.float16), value):
                arrays[name] = half
            else:
                arrays[name] = value
        return arrays

    def restore(self, arrays: Arrays) -> Self:
        for name in {name.partition(".")[0] for name in arrays}:
            if name in arrays:
                value = arrays[name]
                setattr(self, name, value.astype(np.float32) if value.dtype == np.float16 else value)
            elif isinstance(part := getattr(self, name, None), Learned):
                part.restore(unnest(name, arrays))
            else:
                *contents, shape = (unnest(name, arrays)[field] for field in _SPARSE)
                setattr(self, name, csr_array(tuple(contents), shape=tuple(shape)))
        return self
