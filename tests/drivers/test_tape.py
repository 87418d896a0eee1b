import errno
import io

import pytest

import drivers
from tests.drivers.typed import (
    IMAGES,
    descriptor,
    general_1,
    patched,
    read_all,
    segd_rev0_blocks,
    segy_header,
    segy_traces,
    simh,
    trace_header,
)

RECORDS = [segd_rev0_blocks(number=number) for number in (1, 2, 3)]
RAW = [b"".join(blocks) for blocks in RECORDS]
BLOCKS = [block for blocks in RECORDS for block in (*blocks, None)] + [None]
LABEL = b"   1SD2.1FIXRECB1        1024       12304-SEP-1986      REEL 7".ljust(128)
EVERY_IMAGE = pytest.mark.parametrize("image", IMAGES.values(), ids=IMAGES)
FRAMED = pytest.mark.parametrize("image", list(IMAGES.values())[1:], ids=list(IMAGES)[1:])


def raws(data):
    records, skipped = read_all(data)
    assert not skipped
    assert not any(record.damage for record in records)
    return [record.raw for record in records]


@EVERY_IMAGE
def test_records_come_without_their_framing(image):
    data = image(BLOCKS)
    assert raws(data) == RAW
    assert [record.offset for record in read_all(data)[0]] == [data.find(r[0]) for r in RECORDS]


@EVERY_IMAGE
def test_blocks_of_odd_length(image):
    traces = [trace_header(1, n) + bytes(range(n, n + 65)) for n in (1, 2, 3)]
    blocks = [general_1("8022") + descriptor(1, 3), *traces]
    assert raws(image([*blocks, None] * 2)) == [b"".join(blocks)] * 2


@EVERY_IMAGE
def test_a_storage_label_and_fixed_length_blocks(image):
    padded = [raw.ljust(2048, b"\0") for raw in RAW]
    data = image([LABEL, None, *(half for raw in padded for half in (raw[:1024], raw[1024:]))])
    assert raws(data) == RAW
    label = read_all(data)[0][2].headers["storage_label"]
    assert (label["revision"], label["serial_number"]) == ("SD2.1", "REEL 7")


@FRAMED
def test_leading_marks_volume_labels_and_data_after_two_marks(image):
    volume = "VOL1REEL07".ljust(80).encode("cp037")
    assert raws(image([None, volume, None, *BLOCKS, *BLOCKS])) == RAW * 2


@FRAMED
def test_segy_on_tape(image):
    header, shots = segy_header(), [segy_traces(number=n) for n in (1, 2)]
    traces = [shot[at : at + 496] for shot in shots for at in range(0, len(shot), 496)]
    assert raws(image([header[:3200], header[3200:], *traces, None])) == [header + s for s in shots]


def test_simh_gaps_the_end_of_the_medium_and_a_block_read_with_errors():
    bad = simh([RECORDS[1][2]])
    bad = patched(patched(bad, 3, "80"), len(bad) - 1, "80")
    before = simh([*RECORDS[0], None]) + b"\xfe\xff\xff\xff" + simh(RECORDS[1][:2])
    records, _ = read_all(before + bad + simh([*RECORDS[1][3:], None, *RECORDS[2]]) + b"\xff" * 4)
    assert [record.raw for record in records] == RAW
    assert [len(record.damage) for record in records] == [0, 1, 0]
    assert f"read a block with errors at byte {len(before) + 4}" in str(records[1].damage[0])


@EVERY_IMAGE
def test_a_cut_off_image_gives_the_place_in_the_file(image):
    data = image(BLOCKS)
    cut = data.find(RECORDS[2][4]) + 100
    records, _ = read_all(data[:cut])
    assert [len(record.traces) for record in records] == [6, 6, 3]
    assert [(d.offset, d.lost) for d in records[2].damage] == [(cut, "traces 4-6 of 6 are lost")]


@FRAMED
@pytest.mark.parametrize("block", [RECORDS[0][0], RECORDS[0][1], RECORDS[1][3]], ids="012")
def test_a_corrupt_length_loses_no_record(image, block):
    data = image(BLOCKS)
    records, _ = read_all(patched(data, data.find(block) - 4, "a5a5a5a5"))
    assert [record.file_number for record in records] == [1, 2, 3]
    assert (records[2].raw, records[2].damage) == (RAW[2], ())
    assert all(len(record.traces) == 6 for record in records)


@FRAMED
def test_bytes_missing_from_an_image_cost_one_trace(image):
    data = image(BLOCKS)
    at = data.find(RECORDS[1][3]) + 100
    records, _ = read_all(data[:at] + data[at + 9 :])
    assert [trace.number for trace in records[1].traces] == [1, 2, 4, 5, 6]
    assert [(r.raw, r.damage) for r in records[::2]] == [(RAW[0], ()), (RAW[2], ())]


@FRAMED
def test_a_tape_of_something_else(image):
    with pytest.raises(drivers.FormatError, match="a tape image, but holds no"):
        read_all(image([b"not seismic " * 9] * 3))


class Drive(io.RawIOBase):
    """A tape drive: a block for each read, nothing at a file mark, and an error at the end."""

    name = "tape"

    def __init__(self, blocks):
        self.blocks = list(blocks)

    def read(self, size):
        block = self.blocks.pop(0) if self.blocks else OSError(errno.EIO, "Input/output error")
        if isinstance(block, OSError):
            raise block
        assert size >= max(len(block or b""), 1 << 18), "a small read would lose part of a block"
        return block or b""


@pytest.mark.parametrize("blocks", [BLOCKS, BLOCKS[:-1], [LABEL, None, *BLOCKS], [None, *BLOCKS]])
def test_a_tape_device_is_read_block_by_block(blocks):
    assert [record.raw for record in drivers.read(Drive(blocks))] == RAW


def test_a_tape_device_is_not_wound_further_than_needed():
    drive = Drive(BLOCKS[:-1] * 20)
    next(drivers.read(drive))
    assert len(drive.blocks) > 17 * len(BLOCKS[:-1])


def test_a_read_error_comes_after_all_that_was_whole():
    found = []
    with pytest.raises(drivers.DriverError, match=r"tape, after byte \d+: .*Input/output error"):
        found.extend(drivers.read(Drive(BLOCKS[:12])))
    assert [len(record.traces) for record in found] == [6, 3]
