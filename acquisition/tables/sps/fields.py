"""The columns of SPS records, counted from 1 with both ends included."""

from typing import Literal, NamedTuple

RECORD_LENGTH = 80
HEADER_VALUE_COLUMN = 33


class Field(NamedTuple):
    name: str
    revision_2_1: tuple[int, int]
    original: tuple[int, int]
    kind: Literal["line", "text", "whole", "point", "length", "ms"]
    decimals: int = 0
    required: bool = False

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")


POINT_FIELDS = (
    Field("line", (2, 11), (2, 17), "line", 2, required=True),
    Field("point", (12, 21), (18, 25), "point", 2, required=True),
    Field("point_index", (24, 24), (26, 26), "whole"),
    Field("code", (25, 26), (27, 28), "text"),
    Field("static", (27, 30), (29, 32), "ms"),
    Field("depth", (31, 34), (33, 36), "length", 1),
    Field("datum", (35, 38), (37, 40), "length"),
    Field("uphole_time", (39, 40), (41, 42), "ms"),
    Field("water_depth", (41, 46), (43, 46), "length", 1),
    Field("easting", (47, 55), (47, 55), "length", 1, required=True),
    Field("northing", (56, 65), (56, 65), "length", 1, required=True),
    Field("elevation", (66, 71), (66, 71), "length", 1),
    Field("day", (72, 74), (72, 74), "whole"),
    Field("hour", (75, 76), (75, 76), "whole"),
    Field("minute", (77, 78), (77, 78), "whole"),
    Field("second", (79, 80), (79, 80), "whole"),
)

RELATION_FIELDS = (
    Field("tape", (2, 7), (2, 7), "text"),
    Field("record", (8, 15), (8, 11), "whole", required=True),
    Field("record_increment", (16, 16), (12, 12), "whole"),
    Field("instrument", (17, 17), (13, 13), "text"),
    Field("source_line", (18, 27), (14, 29), "line", 2, required=True),
    Field("source_point", (28, 37), (30, 37), "point", 2, required=True),
    Field("source_index", (38, 38), (38, 38), "whole"),
    Field("first_channel", (39, 43), (39, 42), "whole", required=True),
    Field("last_channel", (44, 48), (43, 46), "whole", required=True),
    Field("channel_increment", (49, 49), (47, 47), "whole"),
    Field("receiver_line", (50, 59), (48, 63), "line", 2, required=True),
    Field("first_receiver", (60, 69), (64, 71), "point", 2, required=True),
    Field("last_receiver", (70, 79), (72, 79), "point", 2, required=True),
    Field("receiver_index", (80, 80), (80, 80), "whole"),
)

FIELDS = {"R": POINT_FIELDS, "S": POINT_FIELDS, "X": RELATION_FIELDS}

# Revision 2.1 has only numbers for lines, so a comment keeps each name.
LINE_NAME_HEADER = "H26 Name of line "
