"""Records typed from the published layouts, byte number by byte number.

Nothing here comes from the drivers or the simulators.
"""

import io
import struct

import numpy as np

import drivers


def block(size, fields, first=1):
    """Zeros, with hex text or bytes put at these byte numbers."""
    data = bytearray(size)
    for number, value in fields.items():
        value = bytes.fromhex(value) if isinstance(value, str) else value
        data[number - first : number - first + len(value)] = value
    assert len(data) == size
    return bytes(data)


def patched(data, offset, value):
    value = bytes.fromhex(value) if isinstance(value, str) else value
    return data[:offset] + value + data[offset + len(value) :]


def waves(channels=6, count=64, seed=0):
    """Whole numbers that every sample format can hold."""
    return np.random.default_rng(seed).integers(-3000, 3000, (channels, count))


def read_all(data, **options):
    """The records in these bytes, and what was skipped."""
    skipped = []
    return list(drivers.read(io.BytesIO(data), on_skipped=skipped.append, **options)), skipped


def read_one(data, **options):
    (record,), skipped = read_all(data, **options)
    assert not skipped
    return record


def samples_of(record):
    return [trace.samples.tolist() for trace in record.traces]


# SEG-2, whose offsets count from 0.

_SEG2_WORDS = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}


def seg2_strings(texts, order="<", end=b"\0"):
    items = [(text if isinstance(text, bytes) else text.encode()) + end for text in texts]
    data = b"".join(struct.pack(order + "H", len(item) + 2) + item for item in items) + bytes(2)
    return data + bytes(-len(data) % 4)


def seg2_trace(text, data, count, code, order="<"):
    fixed = struct.pack(order + "HHIIB", 0x4422, 32 + len(text), len(data), count, code)
    return fixed.ljust(32, b"\0") + text + data


def seg2_file(text, traces, order="<", end=b"\0"):
    count = len(traces)
    pointers = np.cumsum([32 + 4 * count + len(text), *map(len, traces[:-1])])
    fixed = struct.pack(order + "4H", 0x3A55, 1, 4 * count, count)
    head = block(32, {0: fixed, 8: bytes([len(end)]), 9: end, 11: "01 0a"}, first=0)
    return head + pointers.astype(order + "u4").tobytes() + text + b"".join(traces)


def seg2(rows=None, *, code=4, order="<", file=("UNITS METERS",), trace=(), end=b"\0", number=1):
    """`trace` holds strings for every trace, with {n} for the channel and {x} for 2 (n - 1)."""
    rows = waves(seed=number) if rows is None else rows
    usual = ["CHANNEL_NUMBER {n}", f"SHOT_SEQUENCE_NUMBER {number}", "SAMPLE_INTERVAL 0.00025"]
    given = {text.split()[0] for text in trace}
    texts = [*(text for text in usual if text.split()[0] not in given), *trace]
    traces = [
        seg2_trace(
            seg2_strings([text.format(n=n, x=2 * (n - 1)) for text in texts], order, end),
            np.asarray(row).astype(order + _SEG2_WORDS[code]).tobytes(),
            len(row),
            code,
            order,
        )
        for n, row in enumerate(rows, 1)
    ]
    return seg2_file(seg2_strings(file, order, end), traces, order, end)


# SEG-D.


def general_1(code="8058", number="0007", further=0, sets="01", more=None):
    """4 September 1986 at 10:15:30, at 0.5 ms, from maker 99."""
    fields = {1: number, 3: code, 5: "040986000007", 11: "86", 12: f"{further:x}247"}
    fields |= {14: "101530", 17: "99", 23: "08", 26: "8000", 28: "01", 29: sets}
    return block(32, fields | (more or {}))


def general_2(revision="0201", more=None):
    return block(32, {11: revision, 19: "02"} | (more or {}))


def descriptor(number=1, channels=1, ms=32, kind=1, more=None):
    fields = {1: "01", 2: f"{number:02}", 5: f"{ms // 2:04x}", 9: f"{channels:04}", 11: f"{kind}0"}
    return block(32, fields | {12: "03"} | (more or {}))


def trace_header(channel_set, trace, number="0007", extensions=(), more=None):
    fields = {1: number, 3: "01", 4: f"{channel_set:02}", 5: f"{trace:04}"}
    return block(20, fields | {10: bytes([len(extensions)])} | (more or {})) + b"".join(extensions)


def floats(row):
    return np.asarray(row, ">f4").tobytes()


def segd_rev0_blocks(rows=None, number=7, ms=32):
    rows, digits = waves(seed=number) if rows is None else rows, f"{number:04}"
    traces = [trace_header(1, n, digits) + floats(row) for n, row in enumerate(rows, 1)]
    return [general_1(number=digits) + descriptor(channels=len(rows), ms=ms), *traces]


def segd_rev0(rows=None, number=7, ms=32):
    return b"".join(segd_rev0_blocks(rows, number, ms))


def segd_rev2(rows=None, number=7):
    """An uphole channel, then the geophones, each with one extension; and a trailer."""
    rows, digits = waves(seed=number) if rows is None else rows, f"{number:04}"
    extension = block(32, {1: "000001", 4: "000065", 8: f"{len(rows[0]):06x}"})
    ms = len(rows[0]) // 2
    head = general_1(number=digits, further=1, sets="02") + general_2(more={13: "0001"})
    head += descriptor(1, 1, ms, kind=3) + descriptor(2, len(rows) - 1, ms)
    places = [(1, 1), *((2, n) for n in range(1, len(rows)))]
    traces = [
        trace_header(*place, digits, [extension]) + floats(row)
        for place, row in zip(places, rows, strict=True)
    ]
    return head + b"".join(traces) + block(32, {1: "0001", 11: "c0"})


def descriptor_rev3(number, channels, count, kind="10", us=500, start_us=0):
    fields = {1: "01", 2: f"{number:04x}", 4: kind, 5: start_us.to_bytes(4, signed=True)}
    fields |= {13: f"{count:08x}", 17: "3e800000", 21: f"{channels:06x}", 24: f"{us:06x}"}
    return block(96, fields | {28: "01", 30: "04", 32: "30", 64: "31", 96: "32"})


def trace_rev3(channel_set, trace, data, count, number="0007"):
    extension = block(32, {1: "000001", 4: f"{100 + trace:06x}", 25: f"{count:08x}", 32: "40"})
    return trace_header(channel_set, trace, number, [extension]) + data


def general_rev3(code="8058", number="0007", sets="01", further=(), second=None, revision="0300"):
    first = general_1(code, number, 2 + len(further), sets, {11: "24", 26: "8fff"})
    second = block(32, {11: revision, 32: "02"} | (second or {}))
    return first + second + block(32, {1: f"{1409393748250000:016x}", 32: "03"}) + b"".join(further)


def segd_rev3(rows=None, number=7):
    rows, digits = waves(seed=number) if rows is None else rows, f"{number:04}"
    count = len(rows[0])
    traces = [trace_rev3(1, n, floats(row), count, digits) for n, row in enumerate(rows, 1)]
    return general_rev3(number=digits) + descriptor_rev3(1, len(rows), count) + b"".join(traces)


def scan(index, data, flags="01"):
    """Scans are 0.5 ms apart, which is 128 ticks."""
    return bytes.fromhex(f"ffffff {flags} {128 * index:06x} 00") + data


def segd_multiplexed(rows=None, number=7):
    rows = waves(seed=number) if rows is None else rows
    head = general_1("0058", f"{number:04}", more={20: f"{8 + 4 * len(rows):06}"})
    scans = [scan(index, floats(column)) for index, column in enumerate(np.transpose(rows))]
    return head + descriptor(channels=len(rows), ms=len(scans) // 2) + b"".join(scans)


# SEG-Y and SU.


def _numbers(fields, order):
    return {number: struct.pack(order + code, value) for number, (code, value) in fields.items()}


def segy_header(count=64, order=">", code=5, text="C 1 TYPED", encoding="cp037", more=None):
    fields = {3217: ("H", 250), 3221: ("H", count), 3225: ("h", code)} | (more or {})
    cards = text.ljust(3200).encode(encoding) if text else bytes(3200)
    return cards + block(400, _numbers(fields, order), first=3201)


def segy_traces(rows=None, number=1, order=">", word="f4", more=None):
    rows = waves(seed=number) if rows is None else rows
    traces = []
    for n, row in enumerate(rows, 1):
        fields = {1: ("i", n), 9: ("i", number), 13: ("i", n), 29: ("h", 1)}
        fields |= {115: ("H", len(row)), 117: ("H", 250)} | (more or {})
        data = np.asarray(row).astype(order + word).tobytes()
        traces.append(block(240, _numbers(fields, order)) + data)
    return b"".join(traces)


def segy(rows=None, number=1, order=">", **header):
    count = 64 if rows is None else len(rows[0])
    return segy_header(count, order, **header) + segy_traces(rows, number, order)


def su(rows=None, number=1, order="<"):
    return segy_traces(rows, number, order)


# Bison.


def bison(rows=None, number=1, form="L", data=None, name=None):
    rows = waves(seed=number) if rows is None else rows
    items = [name or f"{number:06}", "JOB", "1126851430", "A NOTE", "BISON-2", "LINE 1", "S", form]
    items += ["5012", "1.1", "", "", "", "", len(rows), "NORMAL", len(rows[0]), ".2", "10"]
    items += [4, 1000, "OUT", "STAKE 1", "3 M", "14 HZ", *[3, 20, "+", 0, 0, 0, 0, 0] * len(rows)]
    data = data or np.asarray(rows).astype("<i2" if form == "W" else "<i4").tobytes()
    return "".join(f"{item}\r\n" for item in items).encode() + b"\x03\x03" + data


EVERY_KIND = {
    "SEG-2": seg2,
    "SEG-2 big-endian": lambda rows=None, number=1: seg2(rows, code=1, order=">", number=number),
    "SEG-D 0": segd_rev0,
    "SEG-D 2.1": segd_rev2,
    "SEG-D 3": segd_rev3,
    "SEG-D multiplexed": segd_multiplexed,
    "SEG-Y": segy,
    "SEG-Y blank": lambda rows=None, number=1: segy(rows, number, text=None),
    "Bison": bison,
}
"""Every kind of record that can be found among noise."""


# Tape images. None is a file mark.


def simh(blocks, pad=True):
    def framed(data):
        length = struct.pack("<I", len(data))
        return length + data + bytes(pad and len(data) % 2) + length

    return b"".join(bytes(4) if data is None else framed(data) for data in blocks)


def tif(blocks, wide=False):
    image, last = b"", 0
    for data in blocks:
        following = len(image) + (24 if wide else 12) + len(data or b"")
        marker = struct.pack("<IQQ" if wide else "<III", data is None, last, following)
        image, last = image + b"TIF8" * wide + marker + (data or b""), len(image)
    return image


IMAGES = {
    "plain": lambda blocks: b"".join(filter(None, blocks)),
    "SIMH": simh,
    "E11": lambda blocks: simh(blocks, pad=False),
    "TIF": tif,
    "TIF8": lambda blocks: tif(blocks, wide=True),
}
