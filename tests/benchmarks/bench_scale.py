"""Start-up, and whole commands on 100 and on 1,000 shots of 96 channels."""

import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from simulators import Ground, encode_seg2, shoot

SIZES = (100, 1000)
SPACING, CHANNELS = 2.0, 96


def seconds(*arguments, tries=1):
    def once():
        start = time.perf_counter()
        done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True)
        assert done.returncode < 2 and b"Traceback" not in done.stderr, done.stderr
        return time.perf_counter() - start

    return min(once() for _ in range(tries))


def write_roll_along(folder, count):
    """Split spreads that move up two stations a shot, over flat ground."""
    folder.mkdir()
    geophones = SPACING * np.arange(CHANNELS)
    kinds = [shoot(Ground(), geophones.mean(), geophones, seed=seed) for seed in range(7)]
    for number in range(1, count + 1):
        shot, step = kinds[number % len(kinds)], np.array([2 * SPACING * number, 0, 0])
        moved = {"source": shot.source + step, "receivers": shot.receivers + step}
        (folder / f"{number}.dat").write_bytes(encode_seg2(replace(shot, number=number, **moved)))


def commands_on(folder, count):
    write_roll_along(folder / "records", count)
    survey = folder / "survey"
    steps = {
        "add": ["add", survey, folder / "records"],
        "open (log)": ["log", survey],
        "check, picking": ["check", survey],
        "check again": ["check", survey],
        "export": ["export", survey, folder / "office"],
    }
    return {name: seconds("-m", "tui", *step) for name, step in steps.items()}


if __name__ == "__main__":
    ours, theirs = seconds("-m", "tui", "--help", tries=7), seconds("-c", "import obspy", tries=7)
    print(f"timebreak --help {ours:.3f} s; import obspy {theirs:.3f} s")
    times = []
    for size in SIZES:
        folder = Path(tempfile.mkdtemp())
        times.append(commands_on(folder, size))
        shutil.rmtree(folder)
    for name, small in times[0].items():
        large = times[1][name]
        print(f"{name:<15} {small:6.2f} s {large:7.2f} s  x{large / small:.1f} (target 10 at most)")
