"""Telling the user what a file that holds no record is instead."""

from __future__ import annotations

import re

_FORMATS = "Give a SEG-2, SEG-D, SEG-Y, SU or Bison file, or a tape image"
_UNPACK = "Unpack it first"
_KINDS = (
    (rb"PK\x03\x04", "a zip archive or an office document", "If it holds records, unpack it first"),
    (rb"7z\xbc\xaf|Rar!|BZh\d|\xfd7zXZ", "an archive", _UNPACK),
    (rb"%PDF", "a PDF document", _FORMATS),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", _FORMATS),
    (rb"[\d ]{6}[DRQM][ \x00][\w ]{12}\x07", "miniSEED, which holds no shots", _FORMATS),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file that it stands for"),
    (rb"\x00+\Z", "blank: it begins with nothing but zeros", "Copy it from the recorder again"),
    (rb"\xff\xfe|[^\x00-\x08\x0e-\x19]+\Z", "text, not a seismic record", _FORMATS),
)


def explain(start: bytes) -> str:
    """The cause and the next step, from a file's first bytes."""
    for pattern, kind, step in _KINDS:
        if re.match(pattern, start):
            return f"it is {kind}. {step}."
    return f"it is not a seismic record in a known format. {_FORMATS}."
