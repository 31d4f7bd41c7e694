"""Miner's sum of the loads that a specimen was really given."""

import numpy as np

from acquisition.arrays import Records
from acquisition.rainflow import Cycles, Rainflow
from acquisition.runlog.filling import every_cycle
from acquisition.runlog.reader import Run
from planner.life.models import LifeModel


class DamageMeter:
    """Rainflow-counts logged peaks and valleys. A cycle that went unseen is taken at its target."""

    def __init__(self, model: LifeModel, area: float, damage: float = 0.0) -> None:
        self._model, self._area = model, area
        self._counter = Rainflow()
        self.closed = damage
        """The damage of the cycles that have closed, which is all but the last few."""

    def feed(self, rows: Records) -> None:
        measured = np.stack((rows["force_max"], rows["force_min"]), axis=1).ravel()
        if not np.isfinite(measured).all():
            targets = np.stack((rows["target_max"], rows["target_min"]), axis=1).ravel()
            measured = np.where(np.isfinite(measured), measured, targets)
            measured = measured[np.isfinite(measured)]
        self.closed += self._damage(self._counter.feed(measured))

    def total(self) -> float:
        return self.closed + self._damage(self._counter.finish())

    def _damage(self, cycles: Cycles) -> float:
        each = self._model.damage(cycles.maximum / self._area, cycles.minimum / self._area)
        return float(each @ cycles.counts)


def applied_damage(run: Run, model: LifeModel, area: float) -> float:
    """Miner's sum of a run's loads, up to its fracture if it has one."""
    meter, life = DamageMeter(model, area), run.summary().life_cycles
    for rows in every_cycle(run.iter_cycles()):
        meter.feed(rows[rows["number"] <= life] if life else rows)
    return meter.total()
