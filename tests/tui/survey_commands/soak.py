"""Shots down a faulty cable into `timebreak listen`, for a test and for a benchmark."""

import hashlib
import random
import subprocess
import threading

from acquisition import Survey
from simulators import Fault, Wire
from tests.shooting import seg2
from tests.tui.survey_commands.listening import listening

CHANNELS, SPACING = 12, 4.0
FAULTS = [Fault(kind) for kind in ("line-noise", "lost-bytes", "cut-off")]
FAULTS += [Fault("stall", 0.7), Fault("unplug", 0.2)]


def soak(folder, shots, share_faulty, on_verdict=lambda process, count: None):
    """Returns the digests of the records sent whole, and of the whole ones that were logged."""
    chance, sent = random.Random(shots), []

    def send():
        for number in range(1, shots + 1):
            start = (number - 1) // 5 % 20 * CHANNELS * SPACING
            geophones = tuple(start + SPACING * n for n in range(CHANNELS))
            content = seg2(number, start - 2 + (number - 1) % 5 * 12, geophones=geophones)
            fault = FAULTS[number % len(FAULTS)] if chance.random() < share_faulty else None
            wire.send(content, [fault] if fault else [], seed=number)
            # The observer sends a spoilt record again, and now and then a sound one.
            if (fault and fault.kind not in ("line-noise", "stall")) or number % 17 == 0:
                wire.send(content)
            sent.append(hashlib.sha256(content).hexdigest())

    options = {"errors": subprocess.DEVNULL}
    with Wire() as wire, listening(folder, "--port", wire.port, "--count", shots, **options) as run:
        sender = threading.Thread(target=send, daemon=True)
        sender.start()
        for count, _ in enumerate(run.stdout, 1):
            on_verdict(run, count)
        sender.join()
    with Survey.open(folder) as survey:
        return sent, [shot.sha256 for shot in survey.shots if not shot.damage]
