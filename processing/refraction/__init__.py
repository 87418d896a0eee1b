"""Layers and refractor depths from first breaks.

`interpret` does the whole of it for a table of picks. The other functions are the papers' methods,
each on plain arrays.
"""

from processing.refraction.boreholes import Borehole, BoreholeCheck
from processing.refraction.corrections import elevation_correction, weathering_correction
from processing.refraction.depths import (
    conversion_factors,
    depth_from_velocity_function,
    envelope_of_arcs,
    strip_layers,
)
from processing.refraction.grm import XYScan, grm_profile, scan_xy
from processing.refraction.intercepts import (
    PlaneLayers,
    Segment,
    crossover_depth,
    dipping_layers,
    fit_segments,
    intercept_profile,
)
from processing.refraction.interpretation import interpret
from processing.refraction.reciprocal import (
    VelocityZone,
    phantom,
    reciprocal_profile,
    velocity_zones,
)
from processing.refraction.results import UNUSED, Interpretation, Method, Override, Stations
from processing.refraction.time_terms import TimeTerms, time_terms

__all__ = [
    "UNUSED",
    "Borehole",
    "BoreholeCheck",
    "Interpretation",
    "Method",
    "Override",
    "PlaneLayers",
    "Segment",
    "Stations",
    "TimeTerms",
    "VelocityZone",
    "XYScan",
    "conversion_factors",
    "crossover_depth",
    "depth_from_velocity_function",
    "dipping_layers",
    "elevation_correction",
    "envelope_of_arcs",
    "fit_segments",
    "grm_profile",
    "intercept_profile",
    "interpret",
    "phantom",
    "reciprocal_profile",
    "scan_xy",
    "strip_layers",
    "time_terms",
    "velocity_zones",
    "weathering_correction",
]
