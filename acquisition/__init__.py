"""The survey: plan, geometry, log, live session and office package."""
