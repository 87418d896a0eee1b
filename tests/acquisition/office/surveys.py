"""Small simulated surveys, and what other programs read from their packages."""

import csv
import io

import numpy as np
import segyio

import drivers
from acquisition import Survey
from acquisition.office import PARTS, export_package
from simulators import Ground, encode_seg2, shoot

GROUND = Ground((500.0, 1800.0), (5.0,), lambda x: 100 + x / 50)
GEOPHONES = np.arange(24) * 3.0
SOURCES = (-15.0, 0.0, 33.0, 69.0, 84.0)


def log(survey, content, name):
    return survey.add(next(iter(drivers.read(io.BytesIO(content)))), name).shot


def shot_line(folder, sources=SOURCES, ground=GROUND, faults=None, **recording):
    """An open survey. `faults` are by shot number."""
    survey = Survey.open(folder, create=True)
    for n, x in enumerate(sources, 1):
        options = {"samples": 512, "faults": (faults or {}).get(n, ()), **recording}
        log(survey, encode_seg2(shoot(ground, x, GEOPHONES, number=100 + n, **options)), f"{n}.sg2")
    return survey


def export(survey, folder, *parts, **options):
    return export_package(survey, folder, {name: PARTS[name] for name in parts or PARTS}, **options)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


class Segy:
    """A file as segyio reads it. Header fields go by their first byte."""

    def __init__(self, path):
        with segyio.open(path, ignore_geometry=True) as file:
            self.samples, self.times = file.trace.raw[:], file.samples
            self._fields = {int(b): file.attributes(int(b))[:] for b in segyio.TraceField.enums()}
            cards = bytes(file.text[0]).decode()
        self.text = " ".join(" ".join(cards[n + 4 : n + 80] for n in range(0, 3200, 80)).split())

    def __getitem__(self, byte):
        """Metres or milliseconds, with the standard's scalar applied."""
        spans = {69: range(41, 69), 71: range(73, 89), 215: range(95, 115)}
        scalar = next((self._fields[at] for at, span in spans.items() if byte in span), 1)
        return self._fields[byte] * np.where(scalar < 0, 1 / np.abs(scalar), scalar)

    def raw(self, byte):
        return self._fields[byte]
