"""How fast the links take real records, beside plain pyserial and Debian's `rb`.

The target is to keep up with a 3 Mbaud line, which carries 0.3 MB/s.
"""

import socket
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import serial

from drivers.links import FolderLink, RecordArrived, SerialLink
from tests.conftest import DATA
from tests.drivers.links.listener import Listener, real_records, terminal, write_all

TARGET = 0.3
PATHS = real_records(DATA)
SENT = b"".join(path.read_bytes() for path in PATHS)


def raw_stream():
    with terminal() as (line, port), Listener(SerialLink(port)) as listener:
        start = time.perf_counter()
        write_all(line, SENT)
        listener.wait(RecordArrived, len(PATHS))
        seconds = time.perf_counter() - start
    assert listener.everything == SENT
    return seconds


def plain_pyserial():
    with terminal() as (line, port), serial.Serial(port) as opened:
        start = time.perf_counter()
        threading.Thread(target=write_all, args=(line, SENT)).start()
        assert opened.read(len(SENT)) == SENT
        return time.perf_counter() - start


def sb(line):
    start = time.perf_counter()
    subprocess.run(["sb", "-kq", *PATHS], stdin=line, stdout=line, check=True)
    return time.perf_counter() - start


def ymodem():
    with terminal() as (line, port), Listener(SerialLink(port, protocol="ymodem")) as listener:
        seconds = sb(line)
    assert listener.everything == SENT
    return seconds


def debians_rb():
    near, far = socket.socketpair()
    with near, far, tempfile.TemporaryDirectory() as folder:
        receiver = subprocess.Popen(["rb", "-q"], stdin=far, stdout=far, cwd=folder)
        seconds = sb(near)
        receiver.wait()
        return seconds


def folder_delay():
    with tempfile.TemporaryDirectory() as folder, Listener(FolderLink(folder)) as listener:
        delays = []
        for count, path in enumerate(PATHS, 1):
            Path(folder, path.name).write_bytes(path.read_bytes())
            start = time.perf_counter()
            listener.wait(RecordArrived, count)
            delays.append(time.perf_counter() - start)
    return max(delays)


def main():
    for name, measure, peer_name, peer in [
        ("Raw stream, decoded", raw_stream, "pyserial alone", plain_pyserial),
        ("YMODEM from sb, decoded", ymodem, "rb", debians_rb),
    ]:
        ours, theirs = (len(SENT) / 1e6 / seconds for seconds in (measure(), peer()))
        print(f"{name}: {ours:.1f} MB/s (target {TARGET}); {peer_name}: {theirs:.1f} MB/s")
    print(f"Watched folder: a saved file is delivered within {folder_delay():.2f} s")


if __name__ == "__main__":
    main()
