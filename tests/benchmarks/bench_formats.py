"""Reading records, side by side with ObsPy and with numpy alone; and the memory a tape takes.

    python -m tests.benchmarks.bench_formats [--tape-gb GB]

Times are processor time, the best of many turns taken in rotation, with the file cached and every
trace decoded. ObsPy is timed twice: told the format, and left to find it as we do; each gives
a ratio. numpy reads the bytes as samples and parses nothing.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import obspy

import drivers
from tests.conftest import DATA
from tests.drivers.typed import segd_rev0_blocks, simh, waves

TURNS = 40
FILES = [
    *((min(folder.iterdir()), "SEG2", 4) for folder in sorted(DATA.glob("surveys/*/records"))),
    (DATA / "instruments/geometrics_strataview/1000.DAT", "SEG2", 4),
    *((path, "RG16", 2) for path in sorted(DATA.glob("segd/*.fcnt"))),
]
TAPE_MB = 200
# The reader runs alone in a process, whose peak of resident memory Linux reports.
READ_TAPE = """
import drivers, pathlib, re, sys, time
start = time.process_time()
count = sum(not record.damage for record in drivers.read(sys.argv[1]))
peak = re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]
print(count, time.process_time() - start, int(peak) * 1024 / 1e6)
"""


def best_milliseconds(*readers):
    times = np.empty((TURNS, len(readers)))
    for turn, column in np.ndindex(times.shape):
        start = time.process_time()
        readers[column]()
        times[turn, column] = time.process_time() - start
    return times.min(axis=0) * 1e3


def compare(path, peer, target):
    word = "<f4" if peer == "SEG2" else ">f4"
    ours, theirs, untold, limit = best_milliseconds(
        lambda: list(drivers.read(path)),
        lambda: obspy.read(str(path), format=peer),
        lambda: obspy.read(str(path)),
        lambda: np.fromfile(path, word).astype("=f4", copy=False),
    )
    missed = [name for name, ms in (("told", theirs), ("untold", untold)) if ms < target * ours]
    verdict = f": MISSED against {' and '.join(missed)}" if missed else ""
    print(
        f"{path.name:30}{path.stat().st_size / 1e6:6.2f}{ours:10.2f}{theirs:10.2f}"
        f"{untold:10.2f}{limit:10.2f}{theirs / ours:8.1f}{untold / ours:8.1f}"
        f"   at least {target}{verdict}"
    )


def stream_tape(gigabytes):
    record = simh([*segd_rev0_blocks(waves(240, 4000), ms=2000), None])
    copies = int(gigabytes * 1e9 / len(record)) + 1
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "reel.tap")
        with path.open("wb") as file:
            file.writelines([record] * copies)
        command = [sys.executable, "-c", READ_TAPE, path]
        count, seconds, peak = map(float, subprocess.check_output(command).split())
    print(
        f"A SIMH image of {copies * len(record) / 1e9:.2f} GB: {count:.0f} of {copies} records "
        f"whole in {seconds:.1f} s, in {peak:.0f} MB (target under {TAPE_MB} MB)"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tape-gb", type=float, default=2)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    columns = "".join(f"{name:>10}" for name in ("Ours ms", "Told ms", "Untold ms", "numpy ms"))
    print(f"{'File':30}{'MB':>6}{columns}{'x told':>8}{'untold':>8}   Target")
    for case in FILES:
        compare(*case)
    stream_tape(options.tape_gb)


if __name__ == "__main__":
    main()
