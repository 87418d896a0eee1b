"""A seismograph on a serial port: a raw stream, XMODEM or YMODEM."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterable, Iterator
from typing import get_args

from drivers.links.events import (
    LinkEvent,
    LinkLost,
    LinkOpened,
    RecordArrived,
    RecordArriving,
    StrayBytes,
)
from drivers.links.modem import ModemReceiver, Noise, Transfer
from drivers.links.port import Port
from drivers.links.settings import LineSettings, TransferProtocol, require_choice
from drivers.record import Record
from drivers.stream import Skipped, StreamDecoder

_TICK = 0.05
_QUIET = 0.5  # seconds; far longer than any gap that an adapter or a busy system leaves
_PROGRESS_EVERY = 0.1
_PADDING = b"\x1a"
_MOST_PADDING = 1023
_WIDEST_SAMPLE = 8


class SerialLink:
    """Delivers the records that arrive on one port, which may be a pyserial URL.

    With the "raw" protocol it never sends a byte. A record whose sender has been silent for
    `patience` seconds is delivered as damaged. `interval` and `delay_sign` are those of
    `drivers.read`.
    """

    def __init__(
        self,
        port: str,
        settings: LineSettings | None = None,
        protocol: TransferProtocol = "raw",
        *,
        patience: float = 60.0,
        interval: float | None = None,
        delay_sign: int | None = None,
    ) -> None:
        require_choice("protocol", protocol, get_args(TransferProtocol))
        self._name, self._settings, self._protocol = str(port), settings or LineSettings(), protocol
        self._patience = patience
        self._interval, self._delay_sign = interval, delay_sign

    def events(self, stop: threading.Event) -> Iterator[LinkEvent]:
        """Listen until `stop` is set, then hand over whatever is left.

        Raises `LinkError` if the port cannot be opened at the start.
        """
        port = Port(self._name, self._settings)
        port.open()
        try:
            while True:
                yield LinkOpened(self._name)
                receive = self._stream if self._protocol == "raw" else self._transfers
                yield from _thinned(receive(port, stop))
                if stop.is_set():
                    return
                yield LinkLost(port.lost or "")
                yield from map(LinkLost, port.reopen(stop))
                if stop.is_set() and not port.peek(1):
                    return
        finally:
            port.close()

    def _decoder(self) -> StreamDecoder:
        return StreamDecoder(interval=self._interval, delay_sign=self._delay_sign)

    def _stream(self, port: Port, stop: threading.Event) -> Iterator[LinkEvent]:
        decoder = self._decoder()
        heard, quiet = None, False
        while not stop.is_set():
            if port.wait(1, _TICK):
                yield from _events(decoder.feed(port.take()))
                heard, quiet = time.monotonic(), False
                if progress := decoder.progress:
                    yield RecordArriving(*progress)
            elif port.lost:
                break
            elif heard is not None and not quiet and time.monotonic() - heard > _QUIET:
                quiet = True
                yield from _events(decoder.idle())
            elif heard is not None and time.monotonic() - heard > self._patience:
                yield from _events(decoder.finish())
                decoder, heard = self._decoder(), None
        yield from self._remainder(port, decoder)

    def _remainder(self, port: Port, decoder: StreamDecoder) -> Iterator[LinkEvent]:
        port.close()
        while data := port.take():
            yield from _events(decoder.feed(data))
        yield from _events(decoder.finish())

    def _transfers(self, port: Port, stop: threading.Event) -> Iterator[LinkEvent]:
        for report in ModemReceiver(port, self._protocol == "ymodem", self._patience).run(stop):
            match report:
                case Transfer():
                    yield from self._unpack(report)
                case Noise(data):
                    cause = f"not {self._protocol.upper()}: check the sender's protocol and speed"
                    yield from _events(self._decode(data), cause=cause)
                case _:
                    yield report

    def _unpack(self, file: Transfer) -> Iterator[LinkEvent]:
        data = bytes(file.data)
        found = self._decode(data[: file.size]) if file.size else self._decode_padded(data)
        cause = file.broken and f"the transfer broke off: {file.broken}"
        yield from _events(found, file.name, cause)
        if cause and not found:
            yield StrayBytes(b"", cause, file.name)

    def _decode_padded(self, data: bytes) -> list[Record | Skipped]:
        """XMODEM fills the last block, mostly with a byte that may also end the last sample."""
        shortest = max(len(data.rstrip(_PADDING)), len(data) - _MOST_PADDING)
        ends = [*range(shortest, min(shortest + _WIDEST_SAMPLE, len(data))), len(data)]
        trials = (_without_filler(self._decode(data[:end])) for end in ends)
        first = next(trials)
        return first if _ends_whole(first) else next(filter(_ends_whole, trials), first)

    def _decode(self, data: bytes) -> list[Record | Skipped]:
        decoder = self._decoder()
        return decoder.feed(data) + decoder.finish()


def _without_filler(found: list[Record | Skipped]) -> list[Record | Skipped]:
    last = found[-1] if len(found) > 1 else None
    if isinstance(last, Skipped) and not last.data.strip(_PADDING + b"\0"):
        return found[:-1]
    return found


def _ends_whole(found: list[Record | Skipped]) -> bool:
    return bool(found) and isinstance(found[-1], Record) and not found[-1].damage


def _events(
    found: Iterable[Record | Skipped], name: str | None = None, cause: str | None = None
) -> Iterator[LinkEvent]:
    for item in found:
        if isinstance(item, Record):
            yield RecordArrived(item, name)
        else:
            yield StrayBytes(item.data, cause or item.cause, name)


def _thinned(events: Iterable[LinkEvent]) -> Iterator[LinkEvent]:
    """Pass on progress no more often than a screen can show it."""
    due = 0.0
    for event in events:
        if not isinstance(event, RecordArriving):
            due = 0.0
            yield event
        elif time.monotonic() >= due:
            due = time.monotonic() + _PROGRESS_EVERY
            yield event
