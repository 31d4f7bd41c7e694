"""Lives under multiaxial stress and strain: critical-plane criteria on one search."""

from planner.multiaxial.criteria import CRITERIA, Criterion
from planner.multiaxial.engine import Result, evaluate
from planner.multiaxial.variable import evaluate_history

__all__ = ["CRITERIA", "Criterion", "Result", "evaluate", "evaluate_history"]
