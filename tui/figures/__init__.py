"""Figures drawn with matplotlib. Each function returns a `Figure` and opens no window."""
