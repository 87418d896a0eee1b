import hashlib

import pytest

from tests.drivers.typed import EVERY_KIND, seg2, segd_rev0_blocks, simh, waves

PLACED = ["SOURCE_LOCATION -3.048", "RECEIVER_LOCATION {x}", "DELAY 0.01", "NOTE channel {n}"]


@pytest.fixture
def file(tmp_path):
    return tmp_path / "1001.dat"


@pytest.mark.parametrize("make", EVERY_KIND.values(), ids=EVERY_KIND)
def test_every_format_as_text_and_json(timebreak, file, make):
    file.write_bytes(make(number=1))
    shown = timebreak("inspect", file)
    assert (shown.status, shown.err) == (0, "")
    assert "6 traces of 64 samples" in shown.out
    (record,) = timebreak("inspect", file, "--json").json["records"]
    assert record["sha256"] == hashlib.sha256(file.read_bytes()).hexdigest()
    assert [trace["peak"] for trace in record["traces"]] == abs(waves(seed=1)).max(axis=1).tolist()


def test_units_overrides_and_a_chosen_trace(timebreak, file):
    file.write_bytes(seg2(trace=PLACED))
    options = ["--units", "ft", "--interval", "0.2", "--delay-sign", "-1"]
    (record,) = timebreak("inspect", file, "--json", *options).json["records"]
    first = record["traces"][0]
    assert (record["source_ft"], first["interval_ms"], first["start_ms"]) == ([-10], 0.2, -10)
    assert "channel 4" in timebreak("inspect", file, "--trace", 4).out


def test_a_tape_in_brief_and_one_of_its_records(timebreak, file):
    file.write_bytes(simh([block for n in (7, 8, 9) for block in segd_rev0_blocks(number=n)]))
    lines = timebreak("inspect", file, "--brief").out.splitlines()
    assert [line.split(", ")[1] for line in lines] == ["file 7", "file 8", "file 9"]
    second = timebreak("inspect", file, "--record", 2).out
    assert ("file 8" in second, "file 9" in second, "040986000007" in second) == (True, False, True)
    assert "found 3 records" in timebreak("inspect", file, "--record", 4).err


def test_damage_is_status_1_and_no_record_is_status_2(timebreak, file):
    file.write_bytes(seg2()[:-9])
    damaged = timebreak("inspect", file.parent)
    assert (damaged.status, "DAMAGED" in damaged.out) == (1, True)
    assert "1001.dat: the record is cut off at byte 2227: trace 6 of 6 is lost." in damaged.err
    file.write_bytes(b"")
    empty = timebreak("inspect", file)
    assert (empty.status, "1001.dat: the file is empty" in empty.err) == (2, True)


def test_header_text_cannot_steer_the_terminal(timebreak, file):
    file.write_bytes(seg2(file=["INSTRUMENT \x1b[2J\x07\x9b1m"], trace=["NOTE \x1b]0;x\x07"]))
    shown = timebreak("inspect", file).out
    assert "?[2J" in shown
    assert not set(shown) & set("\x1b\x07\x9b")
