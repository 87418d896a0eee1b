"""Which traces lie side by side on the ground."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

_JUMP = 6
"""A step of this many usual spacings begins another cable."""
_FEWEST = 12
_MOST = 240


def cables(receivers: np.ndarray | None, count: int) -> list[slice]:
    """Runs of traces to be picked together. A run too short to stand alone joins the last."""
    edges = [0]
    if receivers is not None:
        steps = np.hypot(*np.diff(receivers[:, :2], axis=0).T)
        known = np.sort(steps[steps > 0])
        usual = known[len(known) // 2] if len(known) else np.inf
        for jump in np.flatnonzero(steps > _JUMP * usual) + 1:
            if edges[-1] + _FEWEST <= jump <= count - _FEWEST:
                edges.append(int(jump))
    runs = []
    for first, last in pairwise([*edges, count]):
        parts = np.linspace(first, last, 2 + (last - first - 1) // _MOST).astype(int).tolist()
        runs += [slice(*ends) for ends in pairwise(parts)]
    return runs
