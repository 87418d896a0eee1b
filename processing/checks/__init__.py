"""What is wrong with a shot, judged by itself and against the shots around it."""

from processing.checks.reading import ShotReading, read_shot
from processing.checks.reciprocity import Reciprocal
from processing.checks.survey import ShotCheck, SurveyCheck
from processing.checks.tolerances import Tolerances

__all__ = ["Reciprocal", "ShotCheck", "ShotReading", "SurveyCheck", "Tolerances", "read_shot"]
