"""Vale's methods for the weathered layer, and uphole surveys, on arrays."""

from processing.weathering.buried import BuriedShot, shot_in_weathering
from processing.weathering.corrections import step_out, total_correction
from processing.weathering.depth import (
    Velocities,
    WeatheringDepth,
    is_in_weathering,
    shot_correction,
    travel_time,
    weathering_depth,
)
from processing.weathering.hole import HoleSurvey, interpret_hole
from processing.weathering.intervals import interval_check
from processing.weathering.spread import (
    extra_shot_time,
    graphical_method,
    horizontal_slowness,
    proof,
    reciprocal_time_method,
)
from processing.weathering.uphole_break import uphole_break
from processing.weathering.velocity import Estimate, reconciling_v0, uphole_v0

__all__ = [
    "BuriedShot",
    "Estimate",
    "HoleSurvey",
    "Velocities",
    "WeatheringDepth",
    "extra_shot_time",
    "graphical_method",
    "horizontal_slowness",
    "interpret_hole",
    "interval_check",
    "is_in_weathering",
    "proof",
    "reciprocal_time_method",
    "reconciling_v0",
    "shot_correction",
    "shot_in_weathering",
    "step_out",
    "total_correction",
    "travel_time",
    "uphole_break",
    "uphole_v0",
    "weathering_depth",
]
