"""The walk-away noise test: what stands in the way of reflections, and how to shoot around it."""

from processing.noise.analysis import NoiseTest, analyse_noise
from processing.noise.recommendation import Recommendation, Target
from processing.noise.waves import AirWave, GroundRoll

__all__ = ["AirWave", "GroundRoll", "NoiseTest", "Recommendation", "Target", "analyse_noise"]
