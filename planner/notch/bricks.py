"""The finite elements: strain from displacement, and force and stiffness from the material."""

from itertools import product

import numpy as np
from scipy.sparse import coo_array
from skfem import Basis, ElementHex1, ElementHexS2

from acquisition.arrays import Floats
from acquisition.errors import InputError
from planner.notch.mesh import Grid
from planner.notch.plasticity import MANDEL

# Eight points where full integration takes 27: with those, flow at constant volume would lock.
_GAUSS = 0.5 + np.array(list(product((-1, 1), repeat=3))).T / 12**0.5
_COMPONENTS = (0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0)


class Bricks:
    """Bricks and unknowns both run from the plate's edge inwards, ring by ring.

    A field at the Gauss points has the shape (rings, bricks of a ring, 8, ...).
    """

    def __init__(self, grid: Grid) -> None:
        basis = Basis(grid.bricks, ElementHexS2(), quadrature=(_GAUSS, np.full(8, 1 / 8)))
        jacobian = basis.mapping.detDF(_GAUSS)
        if jacobian.min() * jacobian.max() <= 0:
            raise InputError("the notch leaves too little of the plate around it to be meshed")
        ring, ray, layer = grid.places
        rings = int(ring.max())
        order = np.argsort(-ring[basis.element_dofs].min(axis=0), kind="stable").reshape(rings, -1)
        nodes = basis.element_dofs.T[order]

        # Each plane of symmetry holds the displacement normal to it.
        node, axis = np.nonzero(np.column_stack([ray < ray.max(), ray > 0, layer > 0]))
        inwards = np.argsort(-ring[node], kind="stable")
        self.size = len(node)
        numbers = np.full((len(ring), 3), self.size)
        numbers[node[inwards], axis[inwards]] = np.arange(self.size)
        self.unknowns = numbers[nodes].reshape(rings, -1, 60)
        """Each brick's unknowns; a displacement that is held has the number `size`."""

        gradient = np.array([shape.grad for (shape,) in basis.basis]).transpose(2, 3, 0, 1)[order]
        to_strain = np.zeros((*order.shape, 8, 6, 20, 3))
        for component, (i, j) in enumerate(_COMPONENTS):
            to_strain[..., component, :, i] += gradient[..., j] * MANDEL[component] / 2
            to_strain[..., component, :, j] += gradient[..., i] * MANDEL[component] / 2
        self._to_strain = to_strain.reshape(rings, -1, 48, 60)
        self._volume = basis.dx[order][..., None]

        # On the plate's end, a uniform stress puts the same nodal forces as its traction does.
        y = grid.bricks.doflocs[1]
        end = numbers[np.isclose(y, y.max()), 1]
        self.unit_load = np.zeros(self.size)
        self.unit_load[end] = self.force(np.eye(6)[1])[end]

        linear = np.array([ElementHex1().lbasis(_GAUSS, corner)[0] for corner in range(8)])
        self._extrapolate = np.linalg.inv(linear.T)
        corners = nodes[..., :8].ravel()
        shares = 1 / np.bincount(corners)[corners]
        self._average = coo_array((shares, (corners, np.arange(len(corners))))).tocsr()
        count = self._average.shape[0]
        self.corners = np.lexsort(grid.places[::-1, :count]).reshape(
            rings + 1, -1, int(layer.max()) + 1
        )
        """The nodes at the bricks' corners, by ring from the notch, ray and layer."""

    def strain(self, displacement: Floats) -> Floats:
        strain: Floats = self._to_strain @ np.append(displacement, 0)[self.unknowns][..., None]
        return strain.reshape(*strain.shape[:2], 8, 6)

    def force(self, stress: Floats) -> Floats:
        weighted = (stress * self._volume).reshape(*self.unknowns.shape[:2], 1, 48)
        forces = weighted @ self._to_strain
        return np.bincount(self.unknowns.ravel(), forces.ravel())[:-1].astype(float)

    def stiffness(self, tangent: Floats, first_ring: int = 0) -> Floats:
        """The matrices of the bricks from a ring inwards, given the tangent in just those."""
        to_strain = self._to_strain[first_ring:]
        weighted = tangent * self._volume[first_ring:, ..., None]
        to_stress = weighted @ to_strain.reshape(*weighted.shape[:-1], 60)
        return np.asarray(to_strain.mT @ to_stress.reshape(to_strain.shape), float)

    def at_corners(self, field: Floats) -> Floats:
        """A tensor field carried from the Gauss points to `corners`, and averaged there."""
        averaged = self._average @ (self._extrapolate @ field).reshape(-1, 6)
        return np.asarray(averaged[self.corners], float)
