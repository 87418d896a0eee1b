"""The picks of `timebreak check` against published ones, beside AIC, and under hard conditions."""

import json
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
from obspy.signal.trigger import aic_simple

from processing.picking import pick_gather
from simulators import Waves
from tests.conftest import DATA
from tests.processing.checks.field import FOLDERS
from tests.processing.picking.cases import (
    CONDITIONS,
    FITTED_AIC,
    SLOW_GROUND,
    decimated,
    padova,
    published,
    share_within,
    simulated,
)

HARDER = {
    "noise as high as the weakest break": {"waves": Waves(noise=1)},
    "air wave ahead, and higher than the head wave": {"ground": SLOW_GROUND, "waves": Waves(air=4)},
}
CHANGES = {
    "none": lambda gather: gather,
    "no positions": lambda gather: replace(gather, source=None, receivers=None),
    "positions reversed": lambda gather: replace(gather, receivers=gather.receivers[::-1]),
    "no pre-trigger": lambda g: replace(g, samples=g.samples[:, g.times > -1e-9], start=0.0),
    "sampled at 1 ms": lambda gather: decimated(gather, 0.001),
    "sampled at 2 ms": lambda gather: decimated(gather, 0.002),
}


def checked(survey):
    """Each file's times, errors and time shift as the command gives them, in seconds."""
    records = DATA / FOLDERS[survey]
    geometry = records.with_name("geometry.csv")
    command = [sys.executable, "-m", "tui", "check", records, "--json"]
    command += ["--geometry", geometry] if geometry.exists() else []
    shots = json.loads(subprocess.run(command, capture_output=True).stdout)["shots"]
    return {
        shot["file"]: (
            *np.array([(p["time_ms"], p["error_ms"]) for p in shot["picks"]], float).T / 1e3,
            shot["time_shift_ms"] / 1e3,
        )
        for shot in shots
    }


def aic(gather):
    """From 10 ms before the shot to a tenth of the largest amplitude in 250 ms."""
    inside = (gather.times >= -0.01) & (gather.times <= 0.25)
    ends = [np.argmax(np.abs(x) >= 0.1 * np.abs(x).max()) for x in gather.samples[:, inside]]
    traces = zip(gather.samples[:, inside], ends, strict=True)
    return gather.times[inside][[aic_simple(x[: max(end, 4)]).argmin() for x, end in traces]]


def surveys():
    print("Survey: within 2 ms (AIC here, AIC fitted), 1 ms, median, unpicked, within two errors")
    joined = {}
    for survey, fitted in FITTED_AIC.items():
        shots, records = checked(survey), published(DATA, survey)
        columns = [(*shots[name][:2], times, aic(g)) for name, (g, times) in records.items()]
        ours, errors, theirs, peer = np.hstack(columns)
        joined[survey] = ours, errors, theirs
        print(
            f"  {survey:17} {share_within(ours, theirs):.1%} "
            f"({share_within(peer, theirs):.0%}, {fitted:.0%}), "
            f"{share_within(ours, theirs, 0.001):.0%}, "
            f"{np.nanmedian(ours - theirs) * 1e3:+.2f} ms, "
            f"{np.isnan(ours[np.isfinite(theirs)]).mean():.1%}, "
            f"{share_within(ours, theirs, 2 * errors):.1%}"
        )
        if survey == "fontaines_salees":
            mistimed(shots)
    mean = np.mean([share_within(ours, theirs) for ours, _, theirs in joined.values()])
    ours, errors, theirs = np.hstack(list(joined.values()))
    print(f"Mean within 2 ms {mean:.1%} (target 80%, heading for 91%)")
    print(f"Within two errors {share_within(ours, theirs, 2 * errors):.1%} (target 85 to 98%)")
    gather, theirs = padova(DATA)
    print(f"The Padova record: {share_within(pick_gather(gather).times, theirs):.0%} within 2 ms")
    left_out(joined)


def mistimed(shots):
    for name, (_, theirs) in published(DATA, "fontaines_salees", "picks_bad_trigger.csv").items():
        ours, _, shift = shots[name]
        misfit = np.nanmedian(np.abs(ours + shift - theirs))
        print(f"    {name} shifted {shift * 1e3:.1f} ms: misfit {misfit * 1e3:.2f} ms (target 2)")


def left_out(joined):
    """Set the two conventions, how late and how wide, on three surveys and score the fourth."""
    print("Left out: delay and error scale set by the others, within 2 ms, within two errors")
    delays, scales = np.linspace(-0.0015, 0.0015, 31), np.linspace(0.5, 2, 31)
    hits = np.array([[share_within(o + d, t) for d in delays] for o, _, t in joined.values()])
    cover = np.array(
        [[share_within(o, t, 2 * s * e) for s in scales] for o, e, t in joined.values()]
    )
    scores = []
    for row, survey in enumerate(joined):
        delay = np.delete(hits, row, 0).mean(axis=0).argmax()
        scale = np.abs(np.delete(cover, row, 0).mean(axis=0) - 0.915).argmin()
        scores.append((hits[row, delay], cover[row, scale]))
        print(
            f"  {survey:17} {delays[delay] * 1e3:+.1f} ms, x{scales[scale]:.2f}, "
            f"{scores[-1][0]:.1%}, {scores[-1][1]:.1%}"
        )
    print("  mean {:.1%}, {:.1%}".format(*np.mean(scores, axis=0)))


def changed_records():
    print("Real records changed, picked one by one: within 2 ms by survey")
    for name, change in CHANGES.items():
        shares = []
        for survey in FITTED_AIC:
            pairs = [(pick_gather(change(g)).times, t) for g, t in published(DATA, survey).values()]
            shares.append(share_within(*np.hstack(pairs)))
        print(f"  {name:20}", *(f"{share:.0%}" for share in shares), f"mean {np.mean(shares):.1%}")


def simulations():
    print("Simulated, four shots each: within 1 ms of the true onset (AIC), median")
    for name, options in {**CONDITIONS, **HARDER}.items():
        shots = [simulated(x, seed=n, **options) for n, x in enumerate((-1.5, 33, 34.5, 100))]
        ours, peer, truth = np.hstack([(pick_gather(g).times, aic(g), t) for g, t in shots])
        print(
            f"  {name:46} {share_within(ours, truth, 0.001):4.0%} "
            f"({share_within(peer, truth, 0.001):.0%}), {np.nanmedian(ours - truth) * 1e3:+.2f} ms"
        )


def speed():
    for survey in ("fontaines_salees", "soda_lakes"):
        gathers = [gather for gather, _ in published(DATA, survey).values()]
        began = time.process_time()
        for gather in gathers:
            pick_gather(gather)
        each = (time.process_time() - began) / len(gathers)
        print(f"{len(gathers[0].channels)} channels: {each * 1e3:.0f} ms of CPU a shot")


if __name__ == "__main__":
    surveys()
    changed_records()
    simulations()
    speed()
