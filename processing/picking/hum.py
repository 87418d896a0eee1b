"""Take mains hum off by subtracting a steady sine, which unlike a notch filter moves no onset."""

from __future__ import annotations

import math

import numpy as np

_MAINS = (50.0, 60.0)
_HARMONICS = (1, 3)
_BEFORE, _AFTER = 0.2, 0.8
"""Seconds about the shot in which the hum is measured."""
_LEAST_BLOCK = 12


def without_hum(samples: np.ndarray, interval: float, shot: float) -> np.ndarray:
    """Clean, in place, the traces whose quiet stretches are mostly hum. `shot` is in samples."""
    first = int(np.clip(shot - _BEFORE / interval, 0, samples.shape[1] // 2))
    stretch = samples[:, first : first + math.ceil((_BEFORE + _AFTER) / interval)]
    for mains in _MAINS:
        turn = 2 * np.pi * mains * interval
        if turn > 0.8 * np.pi:
            continue
        turns = np.array([n * turn for n in _HARMONICS if n * turn < 0.8 * np.pi])
        size = round(math.ceil(_LEAST_BLOCK * mains * interval) / (mains * interval))
        if stretch.shape[1] < 3 * size:
            continue
        rows, phasors, turns = _steady_sines(stretch, turns, size)
        if len(rows):
            angles = np.outer(turns, np.arange(samples.shape[1]) - first)
            samples[rows] -= phasors.real @ np.cos(angles) - phasors.imag @ np.sin(angles)
    return samples


def _steady_sines(
    stretch: np.ndarray, turns: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The humming traces, their complex amplitudes, and the true radians per sample."""
    count = stretch.shape[1] // size
    blocks = stretch[:, : count * size].reshape(-1, count, size)
    angles = np.outer(np.arange(size), turns)
    basis = np.c_[np.cos(angles), -np.sin(angles), np.ones(size)]
    fits = blocks @ np.linalg.pinv(basis).T.astype(np.float32)
    rest = blocks - fits @ basis.T.astype(np.float32)
    power = np.einsum("ijk,ijk->ij", rest, rest).astype(float) / size
    starts = size * np.arange(count)
    phasors = fits[..., : len(turns)] + 1j * fits[..., len(turns) : -1]
    phasors = phasors * np.exp(-1j * np.outer(starts, turns))
    # The quietest blocks count most, but never one alone: it could be a cycle of the shot.
    quiet = np.sort(power, axis=1)[:, 1:2] + 1e-30
    weights = np.minimum(quiet / (power + 1e-30), 1) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    strength = np.einsum("ij,ijk->i", weights, np.abs(phasors) ** 2)
    rows = np.flatnonzero(strength > 2 * quiet[:, 0])
    phasors, weights, strength = phasors[rows], weights[rows], strength[rows]
    # The mains run a little fast or slow, by the same amount on every trace.
    weighed = phasors[..., 0] * np.sqrt(weights / strength[:, None])
    slip = np.angle((weighed[:, 1:] * weighed[:, :-1].conj()).sum()) / size
    slips = np.clip(slip / turns[0], -0.01, 0.01) * turns
    steady = np.einsum(
        "ij,ijk->ik", weights, phasors * np.exp(-1j * np.outer(starts + size / 2, slips))
    )
    humming = (np.abs(steady) ** 2).sum(axis=1) > 0.85 * strength
    return rows[humming], steady[humming], turns + slips
