"""Arrays to answers: picks, checks, layer methods, statics and stacking. No I/O."""

from processing.errors import CannotAnswer
from processing.findings import Correction, Finding
from processing.gather import Gather
from processing.traveltimes import TravelTimes

__all__ = ["CannotAnswer", "Correction", "Finding", "Gather", "TravelTimes"]
