"""Cholesky's factorisation a ring at a time, from the plate's edge in to the notch.

A ring's factor depends only on the rings outside it. So when the root yields, the elastic rings
keep their factors and only the few inside them are done again.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, cholesky

from acquisition.arrays import Floats
from planner.notch.bricks import Bricks


class Front(NamedTuple):
    own: slice
    shared: slice
    """The unknowns on the ring's inner face, which the next ring eliminates."""
    factor: Floats
    coupling: Floats
    condensed: Floats
    """The stiffness of this ring and all outside it, on its inner face; the lower triangle."""


def factorise(bricks: Bricks, stiffness: Floats, outer: Sequence[Front] = ()) -> list[Front]:
    """Carry on from the `outer` fronts, with the bricks' stiffness in the rings that remain."""
    fronts = list(outer)
    starts = [*bricks.unknowns.min(axis=(1, 2)), bricks.size]
    for ring, matrices in enumerate(stiffness, len(outer)):
        unknowns = bricks.unknowns[ring]
        start, middle = starts[ring : ring + 2]
        stop = unknowns[unknowns < bricks.size].max() + 1
        size, own = stop - start, middle - start
        local = np.minimum(unknowns - start, size)  # what is held falls in a spare row and column
        cells = local[:, :, None] * (size + 1) + local[:, None, :]
        summed = np.bincount(cells.ravel(), matrices.ravel()).astype(float, copy=False)
        matrix = summed.reshape(size + 1, size + 1).T
        if fronts:
            face = len(fronts[-1].condensed)
            matrix[:face, :face] += fronts[-1].condensed
        factor = cholesky(matrix[:own, :own], lower=True, check_finite=False)
        coupling, condensed = matrix[own:size, :own], matrix[own:size, own:size]
        if own < size:
            coupling = blas.dtrsm(1, factor, coupling, side=1, lower=1, trans_a=1)
            condensed = blas.dsyrk(-1, coupling, beta=1, c=condensed, lower=1)
        fronts.append(Front(slice(start, middle), slice(middle, stop), factor, coupling, condensed))
    return fronts


def substitute(fronts: Sequence[Front], force: Floats) -> Floats:
    """The displacement under a force."""
    result = force.copy()
    for own, shared, factor, coupling, _ in fronts:
        result[own] = blas.dtrsv(factor, result[own], lower=1)
        result[shared] -= coupling @ result[own]
    for own, shared, factor, coupling, _ in reversed(fronts):
        result[own] = blas.dtrsv(factor, result[own] - result[shared] @ coupling, lower=1, trans=1)
    return result
