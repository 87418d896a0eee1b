"""The survey: plan, geometry, log, live session and office package."""

from acquisition.corrections import apply_correction, stack_repeats
from acquisition.database import Edit
from acquisition.errors import SurveyError
from acquisition.layout import Layout, Point
from acquisition.lines import load_lines
from acquisition.review import Review
from acquisition.shot import Shot
from acquisition.survey import Survey

__all__ = [
    "Edit",
    "Layout",
    "Point",
    "Review",
    "Shot",
    "Survey",
    "SurveyError",
    "apply_correction",
    "load_lines",
    "stack_repeats",
]
