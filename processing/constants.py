"""Constants that several methods share."""

SOUND_SPEED = 340.0
"""In air, in metres a second."""

MAD_TO_SIGMA = 1.4826
"""Turns a median absolute deviation into a standard deviation."""
