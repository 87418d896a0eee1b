from datetime import datetime

import pytest

import drivers
from tests.drivers.typed import bison, read_all, read_one, samples_of, waves

ROWS = waves(seed=1)


@pytest.mark.parametrize("form", "WLS")
def test_header_and_integer_samples(form):
    record = read_one(bison(form=form))
    assert (record.format, record.file_number, record.stack) == ("Bison", 1, 3)
    assert (record.time, record.instrument) == (datetime(1985, 11, 26, 14, 30), "Bison 5012")
    assert (record.traces[0].interval, record.traces[0].start) == (0.0002, 0.01)
    assert (samples_of(record), record.traces[5].headers["gain_db"]) == (ROWS.tolist(), "20")


def test_floating_samples():
    words = bytes.fromhex("0100 feff 0300 ff7f 2f01")
    record = read_one(bison([[0] * 4], form="F", data=words))
    assert samples_of(record) == [[1, -4, 12, 32767 * 2**15]]


def test_an_unknown_data_format_is_named():
    with pytest.raises(drivers.FormatError, match="data format 'Q'"):
        read_all(bison(form="Q"))


def test_a_last_sample_that_reads_as_text_is_not_taken_for_the_next_name():
    rows = ROWS.copy()
    rows[-1, -1] = 0x4241
    data = bison(rows, form="W", name="17")
    records, skipped = read_all(data * 3)
    assert ([(r.raw, r.damage) for r in records], skipped) == ([(data, ())] * 3, [])


def test_a_cut_off_record():
    record = read_one(bison()[:-300])
    assert samples_of(record) == ROWS[:4].tolist()
    assert record.damage[0].lost == "traces 5-6 of 6 are lost"
