"""A brute reflection stack of one line."""

from processing.reflection.flow import brute_stack
from processing.reflection.moveout import VelocityFunction
from processing.reflection.nearsurface import NearSurface
from processing.reflection.settings import Stack, StackSettings

__all__ = ["NearSurface", "Stack", "StackSettings", "VelocityFunction", "brute_stack"]
