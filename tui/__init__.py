"""All that a person sees: commands, screens and figures."""

__all__: list[str] = []
