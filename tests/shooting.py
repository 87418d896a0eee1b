"""Simulated records for the tests of the survey, its commands and the console."""

import io
from dataclasses import replace
from functools import cache

import numpy as np

import drivers
from drivers.links import LinkOpened, RecordArrived
from simulators import Ground, encode_seg2, shoot

GEOPHONES = tuple(np.arange(12) * 4.0)
SHOTS = (-2.0, 10.0, 22.0, 34.0, 46.0)


@cache
def fired(x=-2.0, faults=(), geophones=GEOPHONES, samples=512, **options):
    return shoot(
        Ground(), x, geophones, samples=samples, faults=faults, seed=abs(round(x)), **options
    )


def seg2(number=1, x=-2.0, *faults, positions=True, **options):
    """One shot's bytes. Shots that differ only in their number have the same samples."""
    return encode_seg2(replace(fired(x, faults, **options), number=number), positions=positions)


def decoded(content):
    return next(iter(drivers.read(io.BytesIO(content))))


def add(survey, x=-2.0, *faults, **options):
    number = len(survey.shots) + 1
    return survey.add(decoded(seg2(number, x, *faults, **options)), f"{number}.dat").shot


def write_line(folder, faults=None, **options):
    """A folder with one file for each of SHOTS. `faults` go by file number."""
    folder.mkdir(parents=True, exist_ok=True)
    for number, x in enumerate(SHOTS, 1):
        wrong = (faults or {}).get(number, ())
        (folder / f"{number}.dat").write_bytes(seg2(number, x, *wrong, **options))
    return folder


class ListedLink:
    """Delivers these records, and counts those that it has been allowed to acknowledge."""

    def __init__(self, contents):
        self._contents = contents
        self.acknowledged = 0

    def events(self, stop):
        yield LinkOpened("list")
        for content in self._contents:
            yield RecordArrived(decoded(content)) if isinstance(content, bytes) else content
            self.acknowledged += 1
