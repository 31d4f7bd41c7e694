"""Life models, Miner's sum and the constant amplitude that does a spectrum's damage."""

from planner.life.damage import Life, miner
from planner.life.equivalence import METHODS, Equivalence, equivalent
from planner.life.models import LifeModel, life_model
from planner.life.strength import strength_warnings

__all__ = [
    "METHODS",
    "Equivalence",
    "Life",
    "LifeModel",
    "equivalent",
    "life_model",
    "miner",
    "strength_warnings",
]
