"""Survey design on arrays: predicted first breaks, spread offsets, cover and fold."""

from processing.planning.cover import Cover, midpoint_fold, nominal_fold, refractor_cover
from processing.planning.design import Recording, SpreadDesign, design_spread, recorder_settings
from processing.planning.ground import FlatGround
from processing.planning.measured import heard_from, measured_ground
from processing.planning.probe import ProbeSpread, depth_probe, revised_probe, spread_offset

__all__ = [
    "Cover",
    "FlatGround",
    "ProbeSpread",
    "Recording",
    "SpreadDesign",
    "depth_probe",
    "design_spread",
    "heard_from",
    "measured_ground",
    "midpoint_fold",
    "nominal_fold",
    "recorder_settings",
    "refractor_cover",
    "revised_probe",
    "spread_offset",
]
