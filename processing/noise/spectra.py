"""Amplitude against frequency, and against frequency and wavenumber."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from processing.noise.panel import Panel
from processing.reflection.filters import Band, even_grid, fk_transform

_FEWEST_SAMPLES = 16
_FEWEST_WINDOWS = 3
# The share of a window, at each end, that is faded.
_FADE = 0.25


@dataclass(frozen=True, eq=False, kw_only=True)
class FkSpectrum:
    """Of the fuller side of the panel. Waves that leave the shot have positive wavenumbers."""

    wavenumbers: np.ndarray
    """Cycles per metre, from minus to plus the Nyquist wavenumber."""
    frequencies: np.ndarray
    amplitude: np.ndarray
    """Shape (wavenumbers, frequencies), with a peak of 1."""


def frequencies_of(panel: Panel) -> np.ndarray:
    """The axis of `window_spectrum`."""
    return fft.rfftfreq(_length(panel), panel.traces.interval)


def window_spectrum(
    panel: Panel, begin: np.ndarray, end: np.ndarray, stacked: bool = False
) -> np.ndarray | None:
    """The usual amplitude density between two times of each trace. None if too few have room.

    `stacked` sums the windows first, which brings a faint wave out from those that cross it.
    """
    times = panel.times
    begin, end = np.maximum(begin, 0), np.minimum(end, times[-1])
    rows = end - begin >= _FEWEST_SAMPLES * panel.traces.interval
    if rows.sum() < _FEWEST_WINDOWS:
        return None
    # Short windows blur the low frequencies, so the longer half speaks for all.
    rows &= end - begin >= np.median((end - begin)[rows]) - 1e-9
    begin, end = begin[rows, None], end[rows, None]
    inside = np.clip(np.minimum(times - begin, end - times) / (_FADE * (end - begin)), 0, 1)
    taper = np.sin(np.pi / 2 * inside) ** 2
    spectra = fft.rfft(panel.traces.samples[rows] * taper, _length(panel))
    spectra /= np.linalg.norm(taper, axis=1, keepdims=True)
    if stacked:
        return np.abs(np.mean(spectra * np.exp(2j * np.pi * frequencies_of(panel) * begin), axis=0))
    return np.median(np.abs(spectra), axis=0)


def band_around(frequencies: np.ndarray, strong: np.ndarray, peak: int) -> Band:
    """The ends of the unbroken run of `strong` frequencies about the one at index `peak`."""
    weak = np.concatenate([[0], np.flatnonzero(~strong), [len(strong) - 1]])
    below, above = weak[weak < peak].max(initial=0), weak[weak > peak].min(initial=len(strong) - 1)
    return float(frequencies[max(below, 1)]), float(frequencies[above])


def fk_spectrum(panel: Panel) -> FkSpectrum | None:
    """None if the offsets are not evenly spaced."""
    traces = panel.traces.select(panel.sides[0])
    if (grid := even_grid(traces.offset)) is None:
        return None
    slots, spacing = grid
    taper = np.hanning(slots.max() + 3)[slots + 1, None] ** 0.5
    shape = fft.next_fast_len(max(4 * int(slots.max()), 128)), _length(panel)
    amplitude = np.abs(fk_transform(traces.samples * taper, slots, shape))
    # With the transform's signs, a wave that moves outward has a negative wavenumber.
    wavenumbers = -fft.fftfreq(shape[0], spacing)
    order = np.argsort(wavenumbers)
    return FkSpectrum(
        wavenumbers=wavenumbers[order],
        frequencies=frequencies_of(panel),
        amplitude=amplitude[order] / amplitude.max(),
    )


def _length(panel: Panel) -> int:
    return int(fft.next_fast_len(2 * panel.traces.samples.shape[1], real=True))
