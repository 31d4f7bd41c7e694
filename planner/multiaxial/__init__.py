"""Lives under multiaxial stress and strain: critical-plane criteria on one search."""

from planner.multiaxial.criteria import CRITERIA, Criterion
from planner.multiaxial.engine import Result, evaluate

__all__ = ["CRITERIA", "Criterion", "Result", "evaluate"]
