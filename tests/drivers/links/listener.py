"""Runs a link in the background, as a session does, and keeps what it reports."""

import os
import sys
import threading
import time
from contextlib import contextmanager
from functools import cache

import pytest

from drivers.links import LinkOpened, RecordArrived, StrayBytes
from simulators import Ground, encode_seg2, shoot

DEADLINE = 120
"""Seconds. Only a test that is going to fail waits this long."""
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


def until(condition, what=lambda: ""):
    deadline = time.monotonic() + DEADLINE
    while not condition():
        assert time.monotonic() < deadline, f"it never happened: {what()}"
        time.sleep(0.005)


@cache
def record(number=1, encode=encode_seg2, stack=1):
    shot = shoot(Ground(), -2, [0, 4, 8, 12, 16, 20], number=number, samples=256, stack=stack)
    return encode(shot)


def real_records(data, survey="refrapy_02"):
    return sorted((data / "surveys" / survey / "records").iterdir())


class Listener:
    """Use it in `with`. `consume` is called with each event before the next is asked for."""

    def __init__(self, link, consume=lambda event: None):
        self.events, self.error, self.stop = [], None, threading.Event()
        self._link, self._consume = link, consume
        self._thread = threading.Thread(target=self._run, daemon=True)

    def _run(self):
        try:
            for event in self._link.events(self.stop):
                self.events.append(event)
                self._consume(event)
        except Exception as error:
            self.error = error

    def __enter__(self):
        self._thread.start()
        self.wait(LinkOpened)
        return self

    def __exit__(self, *_):
        self.stop.set()
        self._thread.join(DEADLINE)
        assert not self._thread.is_alive()
        if self.error:
            raise self.error

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def wait(self, kind, count=1):
        self.until(lambda: len(self.of(kind)) >= count)
        return self.of(kind)[count - 1]

    def wait_whole(self, count=1):
        self.until(lambda: len(self.whole) >= count)

    def until(self, condition):
        until(lambda: self.error or condition(), lambda: [str(e)[:200] for e in self.events[-9:]])
        if self.error:
            raise self.error

    @property
    def whole(self):
        return [event.record.raw for event in self.of(RecordArrived) if not event.record.damage]

    @property
    def damaged(self):
        return [event.record for event in self.of(RecordArrived) if event.record.damage]

    @property
    def strays(self):
        return b"".join(event.data for event in self.of(StrayBytes))

    @property
    def everything(self):
        """Every byte that was handed over, in order."""
        kept = self.of(RecordArrived | StrayBytes)
        return b"".join(e.record.raw if isinstance(e, RecordArrived) else e.data for e in kept)


@contextmanager
def terminal():
    """A bare pseudo-terminal: the instrument's descriptor, and the port's name."""
    import tty

    master, slave = os.openpty()
    tty.setraw(slave)
    try:
        yield master, os.ttyname(slave)
    finally:
        os.close(master)
        os.close(slave)


def write_all(descriptor, data):
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(descriptor, rest) :]
