"""Finding the files of a watched folder, and telling records from their neighbours."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

_LARGEST_COPY = 64 << 20
_TEMPORARY_ENDINGS = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".$$$", "~")
_COMPANIONS = """
    bak bmp cfg csv db db-journal db-shm db-wal doc docx gpx htm html ini jpeg jpg json kml kmz lck
    lnk lock log lst md odt ods pck pdf png r01 rps s01 sgt sps sqlite sqlite-journal sqlite-shm
    sqlite-wal txt vs x01 xls xlsx xml xps zip
"""
_COMPANION_ENDINGS = tuple(f".{ending}" for ending in _COMPANIONS.split())


class Stamp(NamedTuple):
    """What the system says of a file. If this changes, the file has."""

    modified: int
    size: int

    @classmethod
    def of(cls, status: os.stat_result) -> Stamp:
        return cls(status.st_mtime_ns, status.st_size)


def scan(folder: Path, recursive: bool, prefix: str = "") -> Iterator[tuple[str, Stamp]]:
    """Each file's name within the folder. Hidden files are left out, and links to folders."""
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.startswith((".", "~$")):
                continue
            with suppress(OSError):  # it went as we looked
                if entry.is_file():
                    yield prefix + entry.name, Stamp.of(entry.stat())
                elif recursive and entry.is_dir(follow_symlinks=False):
                    yield from scan(Path(entry.path), recursive, f"{prefix}{entry.name}/")


def snapshot(path: Path, stamp: Stamp) -> BinaryIO:
    """Its bytes, read at one go if that is possible, so that its writer is not kept waiting."""
    return io.BytesIO(path.read_bytes()) if stamp.size <= _LARGEST_COPY else path.open("rb")


def is_temporary(name: str) -> bool:
    """Whether its writer is likely to rename it."""
    return name.lower().endswith(_TEMPORARY_ENDINGS)


def is_companion(name: str) -> bool:
    """Whether it is a log, table or picture: no cause for alarm if it holds no record."""
    return name.lower().endswith(_COMPANION_ENDINGS)
