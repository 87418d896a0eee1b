"""The brute stack of the thesis's layout: how true it is, and how long it takes."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from acquisition import Review, Survey
from acquisition.reflection.stacking import stack_survey
from processing.reflection import StackSettings
from tests.processing.reflection.thesis_line import (
    WAVES,
    reflector_errors,
    survey_of,
    thesis_shots,
    true_velocity,
)

SHOTS = 106


def accuracy(folder, waves):
    with Survey.open(survey_of(folder, thesis_shots(waves=waves))) as survey:
        review = Review(survey)
        stack = stack_survey(survey, review)
        plain = StackSettings(velocity=stack.velocity, band=stack.settings.band, agc=0)
        steps = [
            stack_survey(survey, review, replace(plain, field_statics=f, residual_statics=r))
            for f, r in ((False, False), (True, False), (True, True))
        ]
    lags = 1e3 * np.abs(reflector_errors(stack, waves=waves)[0])
    found = max(stack.analysis.picks, key=lambda pick: pick.places).velocity
    true = true_velocity(stack.distance[11:-11:5])
    none, field, both = (reflector_errors(step, waves=waves)[1].mean() for step in steps)
    print(f"{waves.frequency:.0f} Hz source")
    print(
        f"  time error: median {np.median(lags):.1f} ms, worst {lags.max():.1f} ms, "
        f"{np.mean(lags <= 2):.0%} of midpoints within the target of 2 ms"
    )
    print(f"  velocity: {found:.0f} m/s for {true:.0f}, {found / true - 1:+.1%} (target 5%)")
    print(
        f"  reflector's amplitude: {field / none - 1:+.0%} by field statics, "
        f"then {both / field - 1:+.0%} by residual statics (target: a gain from each)"
    )


def timed(folder, picked):
    """The whole command, from start-up to SEG-Y and figure: best of three, as wall and CPU time."""
    command = [sys.executable, "-m", "tui", "stack", folder, "--velocity", "1600"]
    runs = []
    for _ in range(3):
        if not picked:
            shutil.rmtree(folder / "cache", ignore_errors=True)
        start, used = time.perf_counter(), sum(os.times()[2:4])
        subprocess.run(
            [*command, "-o", folder.with_suffix(".sgy")], check=True, capture_output=True
        )
        runs.append((time.perf_counter() - start, sum(os.times()[2:4]) - used))
    return np.min(runs, axis=0)


def main():
    with tempfile.TemporaryDirectory() as name:
        line, low, long = (Path(name, part) for part in ("line", "low", "long"))
        accuracy(line, WAVES)
        accuracy(low, replace(WAVES, frequency=80.0))
        survey_of(long, thesis_shots(10 * SHOTS))
        for picked, state in ((False, "never picked"), (True, "picked as they were logged")):
            short, tenfold = timed(line, picked), timed(long, picked)
            print(f"Shots {state}")
            print(f"  {SHOTS} shots: {short[0]:.2f} s, {short[1]:.2f} s of CPU (target 3 s)")
            print(
                f"  {10 * SHOTS} shots: {tenfold[0]:.1f} s, {tenfold[1]:.1f} s of CPU, "
                f"{tenfold[0] / short[0]:.1f} times as long (target 12)"
            )


if __name__ == "__main__":
    main()
