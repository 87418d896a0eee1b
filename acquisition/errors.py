"""The error of the acquisition layer."""


class SurveyError(Exception):
    """A survey, table or plan cannot be used. The message names the place, cause and next step."""
