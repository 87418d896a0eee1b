import pytest
import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo


@pytest.fixture
def known(monkeypatch):
    ports = []
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    monkeypatch.setattr(serial.Serial, "open", lambda _: pytest.fail("a port was opened"))
    return ports


def test_ports_are_listed_in_order_and_none_is_opened(timebreak, known):
    known += [ListPortInfo(name, skip_link_detection=True) for name in ("COM10", "COM2")]
    known[0].description, known[0].vid, known[0].pid = "USB Serial Port", 0x403, 0x6001
    ports = timebreak("ports", "--json").json["ports"]
    assert [(port["name"], port["description"], port["usb_id"]) for port in ports] == [
        ("COM2", None, None),
        ("COM10", "USB Serial Port", "0403:6001"),
    ]
    assert "0403:6001" in timebreak("ports").out.splitlines()[2]


def test_with_no_port_it_says_what_to_do(timebreak, known):
    result = timebreak("ports")
    assert (result.status, result.out[:15]) == (0, "No serial ports")
