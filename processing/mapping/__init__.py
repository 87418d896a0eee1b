"""Misties and contour grids over several refraction lines."""

from processing.mapping.misties import Mistie
from processing.mapping.profiles import LineSection
from processing.mapping.site import SiteMap, Surface, map_site

__all__ = ["LineSection", "Mistie", "SiteMap", "Surface", "map_site"]
