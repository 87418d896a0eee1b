"""Surveys of records from the simulator."""

import io

import numpy as np

import drivers
from simulators import Ground, encode_seg2, shoot, undulating

HILLS = Ground((600, 2400), (undulating(15, 3, 500),), undulating(100, 4, 1300))
SOIL = Ground((450, 1900), (7.0,))


def log(survey, shot, true_picks=True):
    """Log a simulated shot with its depth, and by default its true first breaks as the picks."""
    logged = survey.add(next(iter(drivers.read(io.BytesIO(encode_seg2(shot)))))).shot
    picks = zip(logged.channels, shot.first_breaks.tolist(), strict=True)
    given = {channel: time for channel, time in picks if true_picks and np.isfinite(time)}
    survey.edit(logged, picks=given, depth=shot.depth or None)
    return survey.shot(logged)


def shoot_split_spreads(survey, depths):
    for index, depth in enumerate(depths):
        row = 360.0 * index + 30.0 * np.r_[-12:0, 1:13]
        shot = shoot(HILLS, 360.0 * index, row, depth=depth, number=index + 1, interval=0.0005)
        log(survey, shot)


def hole_shots(depths, offsets=(2.0, 4.0, 6.0), x=0.0):
    return [
        shoot(SOIL, x, x + np.array(offsets), depth=depth, number=100 + n, interval=0.000125)
        for n, depth in enumerate(depths)
    ]
