"""The plan of a survey: patterns, progress, replanning and staking out."""

from acquisition.plan.advice import Advice, Suggestion, advise
from acquisition.plan.forecast import describe
from acquisition.plan.model import Plan, PlannedShot
from acquisition.plan.parameters import Parameter
from acquisition.plan.patterns import PATTERNS, Pattern
from acquisition.plan.progress import Instruction, Progress
from acquisition.plan.storage import load_plan, save_plan
from acquisition.plan.tie import MapTie

__all__ = [
    "PATTERNS",
    "Advice",
    "Instruction",
    "MapTie",
    "Parameter",
    "Pattern",
    "Plan",
    "PlannedShot",
    "Progress",
    "Suggestion",
    "advise",
    "describe",
    "load_plan",
    "save_plan",
]
