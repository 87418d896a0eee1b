"""Where a simulated instrument's records go: down a port of its own, or into a folder."""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self, cast

from simulators import Fault, Wire, save_file, send_xmodem, send_ymodem
from simulators.saving import SavingStyle
from tui.commands.simulate.options import Saving
from tui.options.links import Protocol
from tui.output import say


@contextmanager
def own_port(baud: int | None, socket: bool) -> Iterator[Wire]:
    """A wire that is removed even if our window is closed.

    A name left behind would lead its listener to whichever terminal is opened next.
    """
    in_main = threading.current_thread() is threading.main_thread()
    kinds = [kind for kind in signal.Signals if in_main and kind.name in ("SIGTERM", "SIGHUP")]
    with ExitStack() as stack:
        for kind in kinds:
            before = signal.signal(kind, lambda number, _: sys.exit(128 + number))
            stack.callback(signal.signal, kind, before)
        wire = stack.enter_context(Wire(baud, socket=socket))
        say(f"Port: {wire.port}")
        yield wire


class Outlet:
    """Sends records one after another; use it in `with`."""

    def __init__(
        self,
        folder: Path | None,
        saving: Saving,
        socket: bool,
        baud: int | None,
        protocol: Protocol,
        pause: float,
        listen_options: str = "",
    ) -> None:
        if folder and (socket or protocol != Protocol.raw):
            raise ValueError("--socket and --protocol are for a port, not for --folder")
        if not folder and saving != Saving.direct:
            raise ValueError("--saving needs --folder")
        self._folder, self._saving, self._socket = folder, saving, socket
        self._baud, self._protocol, self._pause = baud, protocol, pause
        self._listen_options = listen_options
        self._wire: Wire | None = None
        self._open = ExitStack()
        self._begun = False
        self.refused = 0
        """Transfers that were never acknowledged."""

    def protect(self, names: Sequence[str]) -> None:
        """Refuse to start if any file would be overwritten: it may be a real record."""
        for name in names:
            if self._folder and (self._folder / name).exists():
                raise ValueError(f"{self._folder / name} is already there: use another folder")

    def __enter__(self) -> Self:
        if self._folder:
            self._folder.mkdir(parents=True, exist_ok=True)
            lead, link = "To log them", f"--watch {quoted(self._folder)}"
        else:
            self._wire = self._open.enter_context(own_port(self._baud, self._socket))
            protocol = "" if self._protocol == Protocol.raw else f" --protocol {self._protocol}"
            lead, link = "Waiting for", f"--port {quoted(self._wire.port)}{protocol}"
        say(f"{lead}: timebreak listen SURVEY {link}{self._listen_options}")
        return self

    def __exit__(self, *_: object) -> None:
        self._open.close()

    def send(self, name: str, data: bytes, faults: Sequence[Fault], seed: int) -> str:
        """Send one record, and say how that went."""
        if self._begun:
            time.sleep(self._pause)
        self._begun = True
        if self._folder:
            path, style = self._folder / name, cast(SavingStyle, str(self._saving))
            save_file(path, data, faults, seed, style=style, baud=self._baud)
            return f"saved as {path}"
        assert self._wire
        if self._protocol == Protocol.raw:
            self._wire.send(data, faults, seed)
            return "sent"
        if self._protocol == Protocol.xmodem:
            taken = send_xmodem(self._wire, data, faults, seed)
        else:
            taken = send_ymodem(self._wire, name, data, faults, seed)
        self.refused += not taken
        return "sent and acknowledged" if taken else "not acknowledged"


def quoted(path: object) -> str:
    """As every system's shell takes it."""
    return f'"{path}"' if " " in str(path) else str(path)
