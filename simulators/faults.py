"""What can go wrong with a shot, on the ground or on the wire."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

# For each kind, the range from which a size is drawn when none is given.
_SIZES: dict[str, tuple[float, float] | None] = {
    "early-trigger": (0.006, 0.015),  # seconds; every arrival looks late
    "late-trigger": (0.004, 0.008),  # seconds; every arrival looks early
    "false-trigger": None,
    "dead": None,
    "noisy": (3.0, 6.0),  # RMS, in heights of that channel's first break
    "reversed": None,
    "swapped": None,
    "reversed-spread": None,
    "clipping": (0.02, 0.05),  # share of the record's peak at which the amplifiers limit
    "wrong-position": (3.0, 6.0),  # metres; drawn in geophone spacings, to either side
    "lost-bytes": (20, 200),
    "corrupt-bytes": (4, 40),
    "line-noise": (20, 200),  # bytes before the record
    "cut-off": (0.3, 0.7),  # share of the record that is sent
    "stall": (2.0, 4.0),  # seconds
    "unplug": (1.0, 2.0),  # seconds
}
_LIMITS = {"clipping": 1, "cut-off": 1}
_LARGEST = 10**7
FAULTS = tuple(_SIZES)
WIRE_FAULTS = FAULTS[FAULTS.index("lost-bytes") :]
CHANNEL_COUNTS = {"dead": 1, "noisy": 1, "reversed": 1, "swapped": 2}


@dataclass(frozen=True)
class Fault:
    """One of `FAULTS`. What is left out is drawn from the seed."""

    kind: str
    size: float | None = None
    """Seconds, metres, bytes or a share, as the kind requires."""
    channels: tuple[int, ...] = ()
    """Counted from 1."""

    def __post_init__(self) -> None:
        if self.kind not in FAULTS:
            raise ValueError(f"no fault is called {self.kind!r}: choose from {', '.join(FAULTS)}")
        if self.channels and self.kind not in CHANNEL_COUNTS:
            raise ValueError(f"the fault {self.kind} takes no channel")
        if (
            self.kind == "swapped"
            and self.channels
            and (len(self.channels), len(set(self.channels))) != (2, 2)
        ):
            raise ValueError("the fault swapped takes two different channels")
        if self.size is None:
            return
        if _SIZES[self.kind] is None:
            raise ValueError(f"the fault {self.kind} takes no size")
        if not math.isfinite(self.size) or (self.size <= 0 and self.kind != "wrong-position"):
            raise ValueError(f"the size of the fault {self.kind} must be a number above 0")
        if self.size >= (limit := _LIMITS.get(self.kind, _LARGEST)):
            raise ValueError(f"the size of the fault {self.kind} must be below {limit:,}")


def settle(
    faults: Iterable[Fault | str],
    random: np.random.Generator,
    channels: int = 0,
    spacing: float = 1.0,
) -> tuple[Fault, ...]:
    """The faults with every size and channel decided."""
    sized = (_with_size(_named(fault), random, spacing) for fault in faults)
    return tuple(_with_channels(fault, random, channels) for fault in sized)


def of_the_wire(faults: Iterable[Fault | str]) -> list[Fault]:
    """Those that befall a record's bytes after it was recorded."""
    return [fault for fault in map(_named, faults) if fault.kind in WIRE_FAULTS]


def garble(data: bytes, faults: Iterable[Fault], random: np.random.Generator) -> bytes:
    """The bytes as a bad line would deliver them."""
    for fault in faults:
        size = fault.size or 0.0
        count = min(math.ceil(size), len(data) // 4)
        at = int(len(data) * random.uniform(0.25, 0.75))
        match fault.kind:
            case "lost-bytes":
                data = data[:at] + data[at + count :]
            case "corrupt-bytes":
                flips = random.integers(1, 256, count, dtype=np.uint8)
                wrong = np.frombuffer(data[at : at + count], np.uint8) ^ flips
                data = data[:at] + wrong.tobytes() + data[at + count :]
            case "line-noise":
                data = random.bytes(math.ceil(size)) + data
            case "cut-off":
                data = data[: int(len(data) * size)]
    return data


def _named(fault: Fault | str) -> Fault:
    return Fault(fault) if isinstance(fault, str) else fault


def _with_size(fault: Fault, random: np.random.Generator, spacing: float) -> Fault:
    limits = _SIZES[fault.kind]
    if fault.size is not None or limits is None:
        return fault
    size = random.uniform(*limits)
    if fault.kind == "wrong-position":
        size = round(size) * spacing * random.choice([-1, 1])
    elif isinstance(limits[0], int):
        size = round(size)
    return replace(fault, size=float(size))


def _with_channels(fault: Fault, random: np.random.Generator, count: int) -> Fault:
    needed = CHANNEL_COUNTS.get(fault.kind, 0)
    if needed > count or not all(1 <= channel <= count for channel in fault.channels):
        raise ValueError(f"the fault {fault.kind} needs channels between 1 and {count}")
    if fault.channels or not needed:
        return fault
    first = int(random.integers(1, count - needed + 2))
    return replace(fault, channels=tuple(range(first, first + needed)))
