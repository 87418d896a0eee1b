"""The labels that stand before and between the records of a tape."""

from __future__ import annotations

import re

STORAGE_LABEL_BYTES = 128
_STORAGE_LABEL = re.compile(rb"[ \d]{4}S[DY]\d\.\d(?:RECORD|FIXREC)")
_STORAGE_FIELDS = {
    "sequence": (1, 4),
    "revision": (5, 9),
    "structure": (10, 15),
    "binding_edition": (16, 19),
    "largest_block": (20, 29),
    "producer": (30, 39),
    "date": (40, 50),
    "serial_number": (51, 62),
    "external_label": (69, 80),
    "crew": (81, 104),
    "user_text": (105, 118),
    "most_shots_per_file": (119, 128),
}
_VOLUME_LABEL = re.compile(r"(?:VOL|HDR|EOF|EOV|UHL|UTL)\d")


def storage_label(data: bytes) -> dict[str, str] | None:
    """The fields of the SEG storage-unit label with which `data` begins, if it does."""
    if len(data) < STORAGE_LABEL_BYTES or not _STORAGE_LABEL.match(data):
        return None
    text = data[:STORAGE_LABEL_BYTES].decode("latin-1")
    return {
        name: text[low - 1 : high].strip("\0 ") for name, (low, high) in _STORAGE_FIELDS.items()
    }


def is_volume_label(block: bytes) -> bool:
    """Whether a tape block is an ANSI or IBM label, which says nothing of the records."""
    codes = ("latin-1", "cp037")
    return len(block) == 80 and any(_VOLUME_LABEL.match(block.decode(code)) for code in codes)
