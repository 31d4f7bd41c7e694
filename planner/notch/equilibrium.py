"""Newton's method, from one load to the next."""

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import RigError
from planner.notch.bricks import Bricks
from planner.notch.fronts import factorise, substitute
from planner.notch.plasticity import Plasticity, Response

TOLERANCE = 1e-5
"""Of the force out of balance, as the strain that it would cause over the yield strain."""
ITERATIONS = 30
_SHORTENINGS = 8


class Equilibrium:
    """The plate's state, which remembers the loads that it has been through."""

    def __init__(self, bricks: Bricks, law: Plasticity) -> None:
        self._bricks, self._law = bricks, law
        self._elastic = factorise(bricks, bricks.stiffness(law.elastic))
        self.compliance = substitute(self._elastic, bricks.unit_load)
        """The elastic displacement under a gross stress of 1 MPa."""
        self._displacement = np.zeros(bricks.size)
        self._plastic_strain = bricks.strain(self._displacement)
        self._load = self._last_change = 0.0
        self._rate = self.compliance

    def load_to(self, load: float) -> Floats:
        """The strain at the Gauss points under this gross stress."""
        change = load - self._load
        # The first guess carries on as the last step went, but a reversal starts elastically.
        rate = self._rate if change * self._last_change > 0 else self.compliance
        try:
            displacement, response = self._balance(self._displacement + change * rate, load)
        except np.linalg.LinAlgError:
            raise RigError(
                f"the notch analysis did not converge at a gross stress of {load:.4g} MPa"
            ) from None
        if change:
            self._rate = (displacement - self._displacement) / change
        self._displacement, self._plastic_strain = displacement, response.plastic_strain
        self._load, self._last_change = load, change
        return self._bricks.strain(displacement)

    def _balance(self, displacement: Floats, load: float) -> tuple[Floats, Response]:
        bricks, law = self._bricks, self._law
        allowed = TOLERANCE * law.radius / law.elastic[3, 3]
        response, residual = self._try(displacement, load)
        for _ in range(ITERATIONS):
            # Strain, unlike a norm of forces, does not overlook the tiny bricks at the root.
            if np.abs(bricks.strain(substitute(self._elastic, residual))).max() < allowed:
                return displacement, response
            step = self._newton_step(response, residual)
            downhill = float(step @ residual)
            for _ in range(_SHORTENINGS):
                moved = displacement + step
                response, residual = self._try(moved, load)
                uphill = -float(step @ residual)
                if uphill < downhill / 2:
                    break
                # The energy is convex, and the step went well past its lowest point.
                share = max(downhill / (downhill + uphill), 0.1)
                step, downhill = share * step, share * downhill
            displacement = moved
        raise np.linalg.LinAlgError

    def _try(self, displacement: Floats, load: float) -> tuple[Response, Floats]:
        response = self._law.respond(self._bricks.strain(displacement), self._plastic_strain)
        return response, load * self._bricks.unit_load - self._bricks.force(response.stress)

    def _newton_step(self, response: Response, residual: Floats) -> Floats:
        yielding = response.returned.any(axis=(1, 2))
        if not yielding.any():
            return substitute(self._elastic, residual)
        first = int(yielding.argmax())
        tangent = self._law.tangent(Response(*(field[first:] for field in response)))
        stiffness = self._bricks.stiffness(tangent, first)
        return substitute(factorise(self._bricks, stiffness, self._elastic[:first]), residual)
