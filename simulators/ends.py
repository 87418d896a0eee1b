"""The instrument's end of a cable: a pseudo-terminal, or a socket on this machine alone."""

from __future__ import annotations

import os
import select
import socket
import struct
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

LOOPBACK = "127.0.0.1"
_READ_SIZE = 65536


class SocketEnd:
    """Serves one listener at a time, as a serial device server does."""

    def __init__(self) -> None:
        self._server: socket.socket | None = None
        self._client: socket.socket | None = None
        self._number = 0
        self.plug()
        self.port = f"socket://{LOOPBACK}:{self._number}"

    def plug(self) -> None:
        self._server = socket.create_server((LOOPBACK, self._number))
        self._server.setblocking(False)
        self._number = self._server.getsockname()[1]

    def read(self) -> bytes | None:
        """What the listener has sent, or None if there is no listener."""
        if self._server and not self._client:
            with suppress(OSError):
                self._client = self._server.accept()[0]
                self._client.setblocking(False)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if not self._client:
            return None
        try:
            if data := self._client.recv(_READ_SIZE):
                return data
        except BlockingIOError:
            return b""
        except OSError:
            pass
        self._client.close()
        self._client = None
        return None

    def write(self, data: memoryview, patience: float) -> int:
        if self._client and select.select([], [self._client], [], patience)[1]:
            with suppress(OSError):
                return self._client.send(data)
        return 0

    def unread(self) -> int:
        """Always 0: a closed socket still delivers what was written."""
        return 0

    def unplug(self) -> None:
        for end in (self._server, self._client):
            if end:
                end.close()
        self._server = self._client = None

    close = unplug


class TerminalEnd:
    """A pseudo-terminal behind a symbolic link, so that its name outlives an unplugging."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="timebreak-")
        self._master: int | None = None
        self.port = str(Path(self._folder.name, "port"))
        self.plug()

    def plug(self) -> None:
        assert sys.platform != "win32"
        import tty

        self._master, slave = os.openpty()
        tty.setraw(slave)
        os.set_blocking(self._master, False)
        Path(self.port).symlink_to(os.ttyname(slave))
        os.close(slave)

    def read(self) -> bytes | None:
        """What the listener has sent, or None if there is no listener."""
        try:
            return None if self._master is None else os.read(self._master, _READ_SIZE) or None
        except BlockingIOError:
            return b""
        except OSError:
            return None

    def write(self, data: memoryview, patience: float) -> int:
        if self._master is not None and select.select([], [self._master], [], patience)[1]:
            with suppress(OSError):
                return os.write(self._master, data)
        return 0

    def unread(self) -> int:
        """Bytes that the listener has yet to take, which a hang-up would destroy."""
        assert sys.platform != "win32"
        import fcntl
        import termios

        try:
            slave = os.open(self.port, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
        except OSError:
            return 0
        try:
            # Asking whether it is readable makes the kernel deliver what is still in transit.
            select.select([slave], [], [], 0)
            return struct.unpack("i", fcntl.ioctl(slave, termios.FIONREAD, bytes(4)))[0]
        finally:
            os.close(slave)

    def unplug(self) -> None:
        if self._master is not None:
            Path(self.port).unlink()
            os.close(self._master)
            self._master = None

    def close(self) -> None:
        self.unplug()
        self._folder.cleanup()
