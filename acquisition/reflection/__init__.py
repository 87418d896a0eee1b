"""Reflection work on a survey: noise tests and the brute stack."""

from acquisition.reflection.noise import survey_noise
from acquisition.reflection.segy import write_stack
from acquisition.reflection.stacking import stack_survey

__all__ = ["stack_survey", "survey_noise", "write_stack"]
