"""Vale's methods for the weathered layer, and uphole surveys, on arrays."""

from processing.weathering.bend import second_layer
from processing.weathering.buried import BuriedShot, shot_in_weathering
from processing.weathering.corrections import step_out, total_correction
from processing.weathering.depth import (
    Estimate,
    Velocities,
    WeatheringDepth,
    depth_at_shot,
    is_in_weathering,
    shot_correction,
    travel_time,
    weathering_depth,
)
from processing.weathering.hole import HoleSurvey, interpret_hole
from processing.weathering.intervals import interval_check
from processing.weathering.line import line_weathering
from processing.weathering.onset import uphole_break
from processing.weathering.results import LineWeathering
from processing.weathering.spread import (
    extra_shot_time,
    graphical_method,
    horizontal_slowness,
    proof,
    reciprocal_time_method,
)
from processing.weathering.velocity import reconciling_v0, uphole_v0

__all__ = [
    "BuriedShot",
    "Estimate",
    "HoleSurvey",
    "LineWeathering",
    "Velocities",
    "WeatheringDepth",
    "depth_at_shot",
    "extra_shot_time",
    "graphical_method",
    "horizontal_slowness",
    "interpret_hole",
    "interval_check",
    "is_in_weathering",
    "line_weathering",
    "proof",
    "reciprocal_time_method",
    "reconciling_v0",
    "second_layer",
    "shot_correction",
    "shot_in_weathering",
    "step_out",
    "total_correction",
    "travel_time",
    "uphole_break",
    "uphole_v0",
    "weathering_depth",
]
