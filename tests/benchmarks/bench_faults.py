"""Faults put into real records: how often each is named, and how often a sound shot is blamed.

    python -m tests.benchmarks.bench_faults [--shots N] [--seed N] [--only TEXT] [--misses]

Each fault goes into one record at a time, which is then judged in its survey, by itself, and by
itself with no positions. A fault counts as named only with the right code and channels, and with
a shift within 2 ms or a place within one geophone spacing.
"""

import argparse
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from processing.checks import read_shot
from processing.checks.airfit import fit_reading
from processing.checks.origin import air_origins
from processing.gather import Gather
from tests.conftest import DATA
from tests.processing.checks import faults
from tests.processing.checks.field import FOLDERS, MISPLACED, MISTIMED, checked, gathers, warnings

SETTINGS = ("In its survey", "Alone", "Alone, no positions")
UNSOUND = (*MISTIMED, MISPLACED)
OWN_FAULTS = ("dead-channel", "noisy-channel", "reversed-polarity", "swapped-channels")


class Shot(NamedTuple):
    """A sound record, and what a fault needs to know of it."""

    gather: Gather
    picks: np.ndarray
    sound: np.ndarray
    """Traces that have no fault of their own."""
    rng: np.random.Generator

    def rows(self, run=1):
        """A run of sound traces, anywhere in the spread."""
        starts = [r for r in range(len(self.sound) - run + 1) if self.sound[r : r + run].all()]
        return self.rng.choice(starts) + np.arange(run)


class Case(NamedTuple):
    gather: Gather
    code: str
    is_right: Callable = lambda finding, result: True
    others: Callable | None = None
    """Puts the same fault into the survey's other records."""


def on_rows(code, change, run=1, **size):
    def case(shot):
        rows = shot.rows(run)
        wanted = set(shot.gather.channels[rows].tolist())
        blameless = set(shot.gather.channels[shot.sound].tolist()) - wanted

        def is_right(finding, _):
            named = set(finding.channels)
            return wanted <= named and (code == "clipped" or not named & blameless)

        rng = {"rng": shot.rng} if code in ("dead-channel", "noisy-channel") else {}
        return Case(change(shot.gather, rows, **size, **rng), code, is_right)

    return case


def whole(code, change):
    return lambda shot: Case(change(shot.gather, shot.rng), code)


def trigger(shift, in_header, shot):
    def is_right(_, result):
        # A record that began after its first breaks can only be shot again.
        return abs(result.time_shift - shift) <= 0.002 or result.verdict == "reshoot"

    if in_header:
        return Case(faults.misdelayed(shot.gather, shift), "trigger-shift", is_right)
    return Case(faults.mistimed(shot.gather, shift, shot.picks), "trigger-shift", is_right)


def source(spacings, at_an_end, shot):
    gather, row = shot.gather, shot.gather.offsets.argmin()
    step = np.hypot(*faults.step_at(gather, row)[:2])
    inside = 0 < row < len(shot.sound) - 1 and gather.offsets[[row - 1, row + 1]].max() < 2 * step
    if inside == at_an_end:
        return None

    def is_right(finding, _):
        found = np.subtract(finding.correction.source, gather.source[:2])
        return np.hypot(*found) <= max(step, gather.offsets.min() / 2)

    changed = faults.source_logged_off(gather, spacings * shot.rng.choice([-1, 1]))
    return Case(changed, "source-position", is_right)


def geophone(spacings, shot):
    row = shot.rows(3)[1]
    step = spacings * shot.rng.choice([-1, 1]) * faults.step_at(shot.gather, row)
    move = partial(faults.geophone_logged_off, peg=shot.gather.receivers[row], step=step)
    return Case(move(shot.gather), "misplaced-geophone", lambda f, _: row + 1 in f.channels, move)


def backwards(cables, shot):
    count = len(shot.sound) // cables
    rows = shot.rng.integers(cables) * count + np.arange(count)
    return Case(faults.mirrored(shot.gather, rows), "reversed-spread")


def weak(share, shot):
    return Case(faults.drowned(shot.gather, share, shot.picks, shot.rng), "weak-signal")


def short(share, shot):
    end = np.nanquantile(shot.picks, 1 - share)
    return Case(faults.cut_short(shot.gather, end), "record-too-short")


def record_faults():
    for size, level, run in (("flat", 0, 1), ("background noise only", 1, 1), ("4 in a row", 1, 4)):
        yield "dead", size, on_rows("dead-channel", faults.dead, run, level=level)
    for share in (0.1, 0.3, 1, 3):
        yield "noisy", f"RMS {share:g} of peak", on_rows("noisy-channel", faults.noisy, share=share)
    for share, hertz in ((0.1, 50), (0.3, 60), (1, 50), (3, 60)):
        case = on_rows("noisy-channel", faults.humming, share=share, hertz=hertz)
        yield "hum", f"{hertz} Hz, {share:g} of peak", case
    for share in (0.5, 0.2, 0.05):
        yield "clipped", f"at {share:g} of peak", on_rows("clipped", faults.clipped, share=share)
    for size, run in (("one", 1), ("two in a row", 2)):
        yield "reversed channel", size, on_rows("reversed-polarity", faults.flipped, run)
    yield "swapped", "neighbours", on_rows("swapped-channels", faults.mirrored, 2)
    yield "noise only", "white", whole("no-arrival", faults.white_noise)
    yield "noise only", "the site's own", whole("no-arrival", faults.between_shots)
    for share in (0.4, 0.7):
        yield "lost in noise", f"{share:.0%} of traces", partial(weak, share)
    yield "short record", "40% of breaks cut", partial(short, 0.4)
    for ms in (3, 5, 8, 15, 30, 70):
        yield "early trigger", f"{ms} ms", partial(trigger, -ms / 1e3, False)
    for ms in (3, 5, 8, 15):
        yield "late trigger", f"{ms} ms", partial(trigger, ms / 1e3, False)
    for ms in (-20, -10, 10, 20, 50):
        yield "trigger delay wrong in header", f"{ms:+} ms", partial(trigger, ms / 1e3, True)


def position_faults():
    yield "reversed spread", "whole", partial(backwards, 1)
    yield "reversed spread", "one cable of two", partial(backwards, 2)
    for spacings in (1, 2, 5):
        yield "shot misplaced", f"{spacings} x spacing", partial(source, spacings, False)
    for spacings in (2, 5):
        yield "off-end shot misplaced", f"{spacings} x spacing", partial(source, spacings, True)
    for spacings in (0.5, 1, 2):
        yield "geophone misplaced", f"{spacings:g} x spacing", partial(geophone, spacings)


def judge(case, number, records, readings):
    """The faulty shot's result in each setting."""
    reading = read_shot(case.gather)
    if case.others:
        near = checked(readings).neighbours(number)
        readings = [
            read_shot(case.others(gather)) if n in near else readings[n - 1]
            for n, gather in enumerate(records, 1)
        ]
    yield checked([*readings[: number - 1], reading, *readings[number:]]).result(number)
    yield checked([reading]).result(1)
    yield checked([read_shot(faults.unplaced(case.gather))]).result(1)


def count_alarms(records, readings, alarms):
    for number, (name, gather) in enumerate(records.items(), 1):
        results = () if name in UNSOUND else judge(Case(gather, ""), number, (), readings)
        for setting, result in zip(SETTINGS, results, strict=False):
            alarms[setting].update(["shots", result.verdict, *{f.code for f in warnings(result)}])


def print_air_instants(survey, records, readings):
    """How well the air wave alone times the shots that are thought sound."""
    sound = [r for name, r in zip(records, readings, strict=True) if name not in UNSOUND]
    fits = [fit_reading(r, r.source) for r in sound]
    times = 1e3 * np.array([origin.time for origin in air_origins(fits)])
    print(
        f"{survey}: air wave heard on {np.isfinite(times).sum()} of {len(times)} shots, at "
        f"{np.nanmean(times):+.1f} ms with a standard deviation of {np.nanstd(times):.1f} ms"
    )


def count_faults(records, readings, options, tally):
    base, names = checked(readings), list(records)
    order = np.random.default_rng(options.seed).permutation(len(names)).tolist()
    chosen = [index + 1 for index in order if names[index] not in UNSOUND][: options.shots]
    table = [(*row, SETTINGS) for row in record_faults()]
    table += [(*row, SETTINGS[:2]) for row in position_faults()]
    for fault, size, make, settings in table:
        if not any(text in f"{fault} {size}" for text in options.only or [""]):
            continue
        for number in chosen:
            name, before = names[number - 1], base.result(number)
            blamed = [c for f in before.findings if f.code in OWN_FAULTS for c in f.channels]
            sound = ~np.isin(records[name].channels, blamed)
            rng = np.random.default_rng([options.seed, zlib.crc32(f"{fault}{size}{name}".encode())])
            case = make(Shot(records[name], before.picks.times, sound, rng))
            results = judge(case, number, records.values(), readings) if case else ()
            for setting, result in zip(settings[: options.settings], results, strict=False):
                hit = any(f.code == case.code and case.is_right(f, result) for f in result.findings)
                expected = {case.code, *(f.code for f in before.findings)}
                wrong = any(f.code not in expected for f in warnings(result))
                coded = case.code in [f.code for f in result.findings]
                tally[fault, size][setting].append((hit, wrong, coded))
                if (
                    options.misses
                    and (wrong or not hit)
                    and setting == SETTINGS[options.misses - 1]
                ):
                    rows = changed_channels(records[name], case.gather)
                    said = [f.message for f in warnings(result) if f not in before.findings]
                    print("extra" if hit else "MISS", fault, size, name, rows, said)


def changed_channels(gather, faulty):
    if gather.samples.shape != faulty.samples.shape:
        return ""
    changed = (gather.samples != faulty.samples).any(axis=1)
    changed |= gather.receivers[:, 0] != faulty.receivers[:, 0]
    return gather.channels[changed].tolist() if 0 < changed.sum() < 5 else ""


def cell(outcomes):
    hits = sum(hit for hit, *_ in outcomes)
    return f"{hits / len(outcomes):.0%} ({hits}/{len(outcomes)})" if outcomes else "-"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=6, help="most shots to try in each survey")
    parser.add_argument("--seed", type=int, default=7)
    parser.add_argument("--settings", type=int, default=3, help="how many of the settings to try")
    parser.add_argument("--only", action="append", help="only the faults whose name holds this")
    parser.add_argument("--misses", action="count", default=0, help="list those of a setting")
    options = parser.parse_args()
    tally, alarms = defaultdict(lambda: defaultdict(list)), defaultdict(Counter)
    for survey in FOLDERS:
        records = gathers(DATA, survey)
        readings = [read_shot(gather) for gather in records.values()]
        if not options.only:
            print_air_instants(survey, records, readings)
            count_alarms(records, readings, alarms)
        count_faults(records, readings, options, tally)

    print(f"| Fault | Size | {' | '.join(SETTINGS)} | Another warning, in its survey |")
    print("|---" * 6 + "|")
    tally["All", "target: 95%"] = {s: [o for r in tally.values() for o in r[s]] for s in SETTINGS}
    for (fault, size), row in tally.items():
        wrong = np.mean([wrong for _, wrong, _ in row[SETTINGS[0]]])
        print(f"| {fault} | {size} | {' | '.join(cell(row[s]) for s in SETTINGS)} | {wrong:.0%} |")
    coded = (cell([outcome[2:] for outcome in row[setting]]) for setting in SETTINGS)
    print(f"| All, by code alone | | {' | '.join(coded)} | |")
    if alarms:
        print("\n| Records as shot | Reshoot (target: at most 2%) | Warn | Warnings |")
        print("|---" * 4 + "|")
    for setting, counts in alarms.items():
        shots, again, warned, _ = (counts.pop(key, 0) for key in ("shots", "reshoot", "warn", "ok"))
        codes = ", ".join(f"{code} {count}" for code, count in counts.most_common())
        print(f"| {setting} | {again} of {shots} | {warned} | {codes} |")


if __name__ == "__main__":
    main()
