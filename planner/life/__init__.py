"""Life models, Miner's sum and the constant amplitude that does a spectrum's damage."""

from planner.life.damage import miner as miner
from planner.life.equivalence import METHODS as METHODS
from planner.life.equivalence import Equivalence as Equivalence
from planner.life.equivalence import equivalent as equivalent
from planner.life.models import LifeModel as LifeModel
from planner.life.models import life_model as life_model
from planner.life.strength import strength_warnings as strength_warnings
