"""The shrill part of a record, where the sound of the blow stands clear of the ground's waves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

_STEP = 0.00025
_BAND, _POLES = (350.0, 1200.0), (6, 2)
_RINGING = 0.03
_AFTER, BEFORE = 0.002, 0.006
"""A rise compares so many seconds after an instant with so many before it."""
# An onset is sought this long before and after it is due, and the sound may swell for this long.
_EARLY, _LATE, _SWELLING = 0.003, 0.004, 0.008
# The onset reaches this share of the height, and this many times the mean noise, this many
# steps late.
_ONSET, _ABOVE_NOISE, _RISE_TIME = 0.25, 3.5, 1.3
_STOPS = 1e-4


class Sound(NamedTuple):
    """The sound of the blow on each trace. NaN where it is not heard."""

    onset: np.ndarray
    swell: np.ndarray
    """How long it then takes to reach half its full height."""
    height: np.ndarray


class Shrill:
    """The size of each trace's shrill motion, from `start` at every `step` seconds."""

    def __init__(self, samples: np.ndarray, start: float, interval: float) -> None:
        group = max(1, round(_STEP / interval))
        self.start, self.step = start + (group - 1) / 2 * interval, group * interval
        length = samples.shape[1] // group
        coarse = np.sum([samples[:, n : length * group : group] for n in range(group)], axis=0)
        self._heights = np.abs(_filtered(coarse, self.step))
        # The corners of a clipped swing are shrill too, and run with the ground roll.
        self._clipped = np.cumsum(_at_the_stops(samples)[:, : length * group], axis=1)[:, ::group]

    def rises(self) -> np.ndarray:
        """The logarithm of the jump in height at each instant."""
        after, before = (max(2, round(span / self.step)) for span in (_AFTER, BEFORE))
        energy = np.cumsum(self._heights**2, axis=1, dtype=float)
        now = energy[:, before:-after]
        ratio = (energy[:, before + after :] - now) / (now - energy[:, : -before - after] + 1e-30)
        ratio *= self._clipped[:, before + after :] == self._clipped[:, before - after : -2 * after]
        rises = np.zeros(energy.shape, np.float32)
        rises[:, before + 1 : 1 - after] = np.log(np.maximum(ratio * before / after, 1)) / 2
        return rises

    def sounds(self, rows: np.ndarray, due: np.ndarray) -> Sound:
        """Measure a sound that begins at about these times."""
        quiet, early, late, swelling = (
            round(span / self.step) for span in (BEFORE, _EARLY, _LATE, _SWELLING)
        )
        opens = np.rint((due - self.start) / self.step).astype(int) - early
        places = opens[:, None] + np.arange(-quiet, early + swelling + 1)
        last = self._heights.shape[1] - 1
        noise, sound = np.hsplit(self._heights[rows[:, None], np.clip(places, 0, last)], [quiet])
        height = sound[:, : early + late + 1].max(axis=1)
        level = np.maximum(_ONSET * height, _ABOVE_NOISE * noise.mean(axis=1))
        onset = _crossing(sound, level)
        swell = self.step * np.fmax(_crossing(sound, sound.max(axis=1) / 2) - onset, 0)
        before, after = self._clipped[rows, np.clip([opens - early, opens + early + late], 0, last)]
        heard = (height > level) & (opens >= 0) & (opens + onset < last - 1) & (before == after)
        time = self.start + self.step * (opens + onset - _RISE_TIME)
        return Sound(*np.where(heard, [time, swell, height], np.nan))


def _at_the_stops(samples: np.ndarray) -> np.ndarray:
    """Samples that lie level with the last, at a trace's greatest or least value."""
    most, least = samples.max(axis=1, keepdims=True), samples.min(axis=1, keepdims=True)
    close = _STOPS * (most - least)
    there = (samples > most - close) | (samples < least + close)
    there[:, 1:] &= there[:, :-1]
    return there


def _crossing(heights: np.ndarray, level: np.ndarray) -> np.ndarray:
    """Where each row first passes its level. NaN if it starts above it, or never does."""
    above = (heights > level[:, None]).argmax(axis=1)
    before, after = heights[np.arange(len(above)), [above - 1, above]]
    return np.where(above > 0, above - (after - level) / np.maximum(after - before, 1e-30), np.nan)


def _filtered(samples: np.ndarray, interval: float) -> np.ndarray:
    """Butterworth filters that, like a recorder's, move nothing ahead of its onset.

    They go by FFT because `scipy.signal` takes longer to import than a survey takes to check.
    """
    count = samples.shape[1]
    size = 256 * -(-(count + round(_RINGING / interval)) // 256)
    warped = 1j * np.tan(0.9999 * np.pi * np.fft.rfftfreq(size))
    corners = np.minimum(np.array(_BAND) * interval, (0.25, 0.45))
    low, high = warped / np.tan(np.pi * corners)[:, None]
    response = low ** _POLES[0] / _butterworth(low, _POLES[0]) / _butterworth(high, _POLES[1])
    spectra = np.fft.rfft(samples - samples[:, :1], size) * response.astype(np.complex64)
    return np.fft.irfft(spectra, size)[:, :count]


def _butterworth(pitch: np.ndarray, poles: int) -> np.ndarray:
    dampings = 2 * np.sin(np.pi * np.arange(1, poles, 2) / (2 * poles))
    return (pitch**2 + dampings[:, None] * pitch + 1).prod(axis=0)
