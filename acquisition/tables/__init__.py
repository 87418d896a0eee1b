"""The crew's tables: geometry, stations, elevations, boreholes, SPS and picks."""

from acquisition.tables.columns import Column
from acquisition.tables.layouts import read_layouts
from acquisition.tables.picks import read_picks
from acquisition.tables.projection import SYSTEM_KEY, Projection
from acquisition.tables.spread import Spread
from acquisition.tables.table import Table, read_table

__all__ = [
    "SYSTEM_KEY",
    "Column",
    "Projection",
    "Spread",
    "Table",
    "read_layouts",
    "read_picks",
    "read_table",
]
