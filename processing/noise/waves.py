"""The two waves that hide reflections: sound in the air, and ground roll."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d

from processing.noise.panel import FEWEST_TRACES, Panel
from processing.noise.spectra import band_around
from processing.reflection.filters import Band, band_pass, running_mean
from processing.reflection.traces import Traces

# Sound travels at 310 m/s in hard frost and 360 m/s in heat with a following wind. The scan is
# wider, so that a wave of another speed shows as such.
_SOUND = (310.0, 360.0)
_AIR_TRIALS = np.arange(270.0, 410.0, 0.5)
_AIR_CENTRES = (100.0, 140.0, 200.0, 280.0, 400.0, 560.0)
_ROLL_TRIALS = np.geomspace(50.0, 2000.0, 240)
_ROLL_HERTZ = (3.0, 120.0)
_LEAST_COHERENCE = 0.3
# The crests of ground roll outrun its energy by no more than this ratio.
_PHASE_LEAD = 3.0
# A wave train has begun or ended where this share of its energy has come or is still to come.
_EDGE = 0.04


@dataclass(frozen=True, kw_only=True)
class AirWave:
    velocity: float
    frequency: float
    """Its strongest, in hertz."""
    coherence: float


@dataclass(frozen=True, kw_only=True)
class GroundRoll:
    velocity: float
    """Phase velocity at its strongest frequency."""
    frequency: float
    band: Band
    """Where its amplitude is above about a third of the peak."""
    cone: tuple[float, float]
    """Offset over time at the front and at the back of the wave train."""
    shortest: float
    """The wavelength at the top of the band, where dispersion makes it slowest."""
    coherence: float

    @property
    def wavelength(self) -> float:
        return self.velocity / self.frequency


@dataclass(frozen=True, eq=False, kw_only=True)
class Dispersion:
    """How well the traces agree on each phase velocity at each frequency, from 0 to 1."""

    velocities: np.ndarray
    frequencies: np.ndarray
    coherence: np.ndarray
    """Shape (velocities, frequencies)."""
    power: np.ndarray
    """At each frequency."""


def air_wave(panel: Panel) -> AirWave | None:
    """A sharp event that leaves the shot with the speed of sound, if there is one."""
    reached = panel.traces.offset / _SOUND[0] < 0.9 * panel.times[-1]
    traces = panel.traces.select(reached & (panel.traces.offset > panel.spacing / 4))
    if len(traces) < FEWEST_TRACES:
        return None
    found = [_sound_in(traces, c) for c in _AIR_CENTRES if c <= 0.25 / traces.interval]
    least = max(_LEAST_COHERENCE, 2.5 / len(traces) ** 0.75)
    heard = [a for a in found if _SOUND[0] <= a.velocity <= _SOUND[1] and a.coherence >= least]
    if not heard:
        return None
    best = max(heard, key=lambda air: air.coherence)
    return replace(best, frequency=_air_frequency(traces, best))


def _sound_in(traces: Traces, centre: float) -> AirWave:
    passed = band_pass(traces.samples, traces.interval, (0.7 * centre, 1.4 * centre))
    lags = np.linspace(-1, 2, 25) / centre + 0.001
    paths = (traces.offset / _AIR_TRIALS[:, None])[:, :, None] + lags
    windows = replace(traces, samples=passed).at(paths)
    windows /= np.linalg.norm(windows, axis=2, keepdims=True) + 1e-30
    coherence = np.square(windows.mean(axis=1)).sum(axis=1)
    best = int(coherence.argmax())
    return AirWave(
        velocity=float(_AIR_TRIALS[best]), frequency=centre, coherence=float(coherence[best])
    )


def _air_frequency(traces: Traces, air: AirWave) -> float:
    """The peak of what the traces share along the air wave, with slower waves filtered off."""
    passed = band_pass(traces.samples, traces.interval, (air.frequency / 4, 0.45 / traces.interval))
    lags = np.arange(-2 / air.frequency, 4 / air.frequency, traces.interval)
    windows = replace(traces, samples=passed).at(traces.offset[:, None] / air.velocity + lags)
    windows /= np.linalg.norm(windows, axis=1, keepdims=True) + 1e-30
    spectrum = np.abs(fft.rfft(windows.mean(axis=0) * np.hanning(len(lags)), 16 * len(lags)))
    hertz = fft.rfftfreq(16 * len(lags), traces.interval)
    return float(hertz[np.argmax(spectrum * (hertz >= air.frequency / 2))])


def dispersion(panel: Panel) -> Dispersion:
    """Sum the traces' phases along each velocity, which needs no even spacing."""
    traces = panel.traces
    length = fft.next_fast_len(2 * traces.samples.shape[1], real=True)
    hertz = fft.rfftfreq(length, traces.interval)
    inside = np.flatnonzero((hertz >= _ROLL_HERTZ[0]) & (hertz <= _ROLL_HERTZ[1]))
    inside = inside[:: 1 + len(inside) // 200]
    spectra = fft.rfft(traces.samples, length)[:, inside]
    spectra /= np.linalg.norm(traces.samples, axis=1, keepdims=True) + 1e-30
    phases = spectra / (np.abs(spectra) + 1e-30)
    coherence = np.zeros((len(_ROLL_TRIALS), len(inside)))
    for rows in panel.sides:
        delays = np.outer(1 / _ROLL_TRIALS, traces.offset[rows])
        for column, frequency in enumerate(hertz[inside]):
            summed = np.exp(2j * np.pi * frequency * delays) @ phases[rows, column]
            coherence[:, column] += np.abs(summed)
    return Dispersion(
        velocities=_ROLL_TRIALS,
        frequencies=hertz[inside],
        coherence=coherence / sum(map(len, panel.sides)),
        power=np.mean(np.abs(spectra) ** 2, axis=0),
    )


def ground_roll(panel: Panel, image: Dispersion) -> GroundRoll | None:
    """The strongest slow wave train. `panel` has its first arrivals muted."""
    if len(image.frequencies) < 3:
        return None
    power = running_mean(image.power, 3)
    _, middle, _ = _train_velocities(panel, _band(image, power, int(power.argmax())))
    # Wide spacing lets slower aliases fit one frequency as well, but they cannot keep up with
    # the train. Faster waves are head waves that ring on.
    possible = (image.velocities >= 0.8 * middle) & (image.velocities <= _PHASE_LEAD * middle)
    ridge = image.coherence == maximum_filter1d(image.coherence, 5, axis=0)
    strength = image.coherence**2 * power * ridge * possible[:, None]
    row, peak = map(int, np.unravel_index(strength.argmax(), strength.shape))
    velocity, coherence = float(image.velocities[row]), float(image.coherence[row, peak])
    chance = 2.2 / np.sqrt(np.mean([len(side) for side in panel.sides]))
    if not strength.any() or coherence < max(_LEAST_COHERENCE, chance):
        return None
    band = _band(image, power, peak)
    front, _, back = _train_velocities(panel.after(panel.traces.offset / (1.5 * velocity)), band)
    # Crests run no slower than the tail of their train, which rules out most aliases.
    slower = (image.velocities >= min(back, velocity)) & (image.velocities <= velocity)
    top = image.coherence[slower][:, np.abs(image.frequencies - band[1]).argmin()]
    return GroundRoll(
        velocity=velocity,
        frequency=float(image.frequencies[peak]),
        band=band,
        cone=(front, back),
        shortest=float(image.velocities[slower][top.argmax()]) / band[1],
        coherence=coherence,
    )


def _band(image: Dispersion, power: np.ndarray, peak: int) -> Band:
    return band_around(image.frequencies, power > power[peak] / 8, peak)


def _train_velocities(panel: Panel, band: Band) -> tuple[float, float, float]:
    """Offset over time as the energy in a band begins, is half over, and ends."""
    traces = panel.traces
    energy = np.cumsum(np.square(band_pass(traces.samples, traces.interval, band)), axis=1)
    front, middle, back = (
        traces.interval * (1 + np.argmax(energy >= share * energy[:, -1:], axis=1))
        for share in (_EDGE, 0.5, 1 - _EDGE)
    )
    # Beyond where the train runs off the record, what is left on a trace is some other wave.
    whole = traces.offset <= 0.8 * panel.times[-1] * np.median(traces.offset / middle)
    whole |= traces.offset <= np.sort(traces.offset)[FEWEST_TRACES - 1]
    far = whole & (traces.offset >= np.median(traces.offset[whole]))
    first, second, third = (np.median((traces.offset / t)[far]) for t in (front, middle, back))
    return float(first), float(second), float(third)
