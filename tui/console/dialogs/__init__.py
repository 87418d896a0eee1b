"""The questions and forms that open over a view."""
