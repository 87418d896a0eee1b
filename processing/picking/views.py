"""What the network is shown: each trace at several gains, as a person would turn them up."""

from __future__ import annotations

import numpy as np

VIEWS = 9
# Motion this much weaker than a trace's largest is not shown.
_RANGE = 1e-4
_BASELINE = 4


def views_of(
    window: np.ndarray, recorded: np.ndarray, after_shot: np.ndarray, after_sound: np.ndarray
) -> np.ndarray:
    """Shape (traces, samples, VIEWS), from a window of samples and three arrays of its shape.

    Two are masks. `after_sound` counts samples since the air wave was due, NaN where unknown.
    """
    opening = recorded & (recorded.cumsum(axis=1, dtype=np.int16) <= _BASELINE)
    window = (window - (window * opening).sum(axis=1, keepdims=True) / _BASELINE) * recorded
    height = np.abs(window).max(axis=1, keepdims=True)
    live = height > 0
    traces = (window / np.where(live, height, 1)).astype(np.float32)
    slope = np.zeros_like(traces)
    slope[:, 1:-1] = (traces[:, 2:] - traces[:, :-2]) * (recorded[:, 2:] & recorded[:, :-2])
    so_far = _largest_so_far(traces)
    loudness = np.log(np.where(live, height, 1))
    loudness -= loudness[live].mean() if live.any() else 0

    views = np.empty((*traces.shape, VIEWS), np.float32)
    views[..., 0] = 2 * traces / _ahead(so_far, 5)
    views[..., 1] = 3 * traces / _ahead(so_far, 20)
    views[..., 2] = 2 * slope / _ahead(_largest_so_far(slope), 10)
    views[..., 3] = np.arcsinh(30 * traces) / 3
    views[..., 4] = np.log(so_far) / 3 * recorded
    views[..., 5] = np.clip(loudness, -6, 6) / 3 * (live & recorded)
    views[..., 6] = recorded
    views[..., 7] = recorded & ~after_shot
    views[..., 8] = np.nan_to_num(after_sound / (np.abs(after_sound) + 6)) * recorded
    return views


def _largest_so_far(traces: np.ndarray) -> np.ndarray:
    return np.maximum.accumulate(np.abs(traces), axis=1) + np.float32(_RANGE)


def _ahead(values: np.ndarray, count: int) -> np.ndarray:
    return np.concatenate([values[:, count:], values[:, -1:].repeat(count, axis=1)], axis=1)
