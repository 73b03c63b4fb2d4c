"""Small files in other programs' formats, written from the formats' descriptions."""

import contextlib
import struct
import warnings

import numpy as np
from hypothesis import strategies as st

from bci.base.errors import BciWarning, InputError
from bci.recording.reading import read_recording
from bci.recording.summary import summarise

NAMES = ("Fz", "Cz", "Pz")


def noise(samples=600, channels=3, seed=0):
    """Values in µV that three decimals hold exactly."""
    return np.random.default_rng(seed).normal(0, 20, (channels, samples)).round(3)


def marks(recording):
    return [(event.sample, event.trial_type) for event in recording.events]


def csv_text(data, sfreq=250, markers=(), names=NAMES, start=1000.0):
    labels = dict(markers)
    rows = [
        f"{start + i / sfreq:.4f},{','.join(f'{v:.3f}' for v in row)},{labels.get(i, 0)}"
        for i, row in enumerate(data.T)
    ]
    return "\n".join([f"time,{','.join(names)},marker", *rows]) + "\n"


def bci2000(path, counts, states, parameters=(), kind=None):
    """`states` maps names to (bits, values); they are packed across byte boundaries."""
    bits = []
    lines = ["[ State Vector Definition ] "]
    place = 0
    for name, (width, values) in {"Running": (1, 1), **states}.items():
        lines.append(f"{name} {width} 0 {place // 8} {place % 8}")
        values = np.broadcast_to(values, counts.shape[1]).astype(np.int64)
        bits.append((values[:, None] >> np.arange(width)) & 1)
        place += width
    packed = np.packbits(np.hstack(bits).astype(np.uint8), axis=1, bitorder="little")
    lines += ["[ Parameter Definition ] ", "Source int SamplingRate= 256Hz 256 1 % // rate"]
    lines += [f"Application {parameter} // a comment" for parameter in parameters]
    body = "\r\n".join([*lines, "", ""]).encode()
    first = f"HeaderLen= ###### SourceCh= {len(counts)} StatevectorLen= {packed.shape[1]}"
    first = f"BCI2000V= 1.1 {first} DataFormat= {kind}\r\n" if kind else f"{first}\r\n"
    first = first.replace("######", f"{len(first) + len(body):6}")
    signal = np.ascontiguousarray(counts.T, dtype=kind or "int16").view(np.uint8)
    path.write_bytes(first.encode() + body + np.hstack([signal, packed]).tobytes())
    return path


def speller_states(selections):
    """Each selection is a list of (code, is a target); a flash comes every 8 samples."""
    rows = []
    for flashes in selections:
        rows += [(0, 0, 1)] * 40
        for code, target in flashes:
            rows += [(code, target, 2)] * 4 + [(0, 0, 2)] * 4
        rows += [(0, 0, 3)] * 40
    code, kind, phase = np.array(rows).T
    return {"StimulusCode": (16, code), "StimulusType": (1, kind), "PhaseInSequence": (2, phase)}


def xdf(path, *streams):
    """Each stream is a dict of name, type, rate, stamps, values and perhaps channels."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    stored = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, stream in enumerate(streams, 1):
        text = isinstance(stream["values"][0], str)
        listed = "".join(
            f"<channel><label>{label}</label><unit>{unit}</unit></channel>"
            for label, unit in stream.get("channels", [])
        )
        header = (
            f"<info><name>{stream['name']}</name><type>{stream['type']}</type>"
            f"<channel_count>{1 if text else len(stream['values'][0])}</channel_count>"
            f"<nominal_srate>{stream['rate']}</nominal_srate>"
            f"<channel_format>{'string' if text else 'float32'}</channel_format>"
            f"<desc><channels>{listed}</channels></desc></info>"
        )
        identity = struct.pack("<I", number)
        stored += chunk(2, identity + header.encode())
        stored += chunk(4, identity + struct.pack("<dd", 0, stream.get("offset", 0)))
        samples = [
            struct.pack("<Bd", 8, stamp)
            + (bytes([1, len(v.encode())]) + v.encode() if text else np.array(v, "<f4").tobytes())
            for stamp, v in zip(stream["stamps"], stream["values"], strict=True)
        ]
        for start in range(0, len(samples), 50):
            some = samples[start : start + 50]
            stored += chunk(3, identity + bytes([1, len(some)]) + b"".join(some))
    path.write_bytes(stored)
    return path


def eeg_stream(data, stamps=None, unit="microvolts", name="amp"):
    stamps = 100 + np.arange(data.shape[1]) / 250 if stamps is None else stamps
    channels = [(label, unit) for label in NAMES]
    stream = {"name": name, "type": "EEG", "rate": 250, "channels": channels}
    return {**stream, "stamps": stamps, "values": data.T}


def marker_stream(stamps, values, **more):
    return {
        "name": "cues",
        "type": "Markers",
        "rate": 0,
        "stamps": stamps,
        "values": values,
        **more,
    }


def cnt(path, counts, dtype, events=()):
    """One count is 0.5 µV. Like many real files, it does not state its number of samples."""
    head = bytearray(900 + 75 * len(counts))
    samples = np.ascontiguousarray(counts.T, dtype).tobytes()
    struct.pack_into("<H", head, 370, len(counts))
    struct.pack_into("<H", head, 376, 250)
    struct.pack_into("<i", head, 886, len(head) + len(samples))
    for index, name in enumerate(NAMES):
        at = 900 + 75 * index
        head[at : at + 2] = name.encode()
        struct.pack_into("<ff", head, at + 19, index, index**2)
        struct.pack_into("<f", head, at + 59, 102.4)
        struct.pack_into("<f", head, at + 71, 1)
    frame = len(samples) // counts.shape[1]
    # The offset of an event points past its sample.
    table = b"".join(struct.pack("<HBBi", c, 0, 0, len(head) + (s + 1) * frame) for s, c in events)
    path.write_bytes(head + samples + struct.pack("<Bii", 1, len(table), 0) + table)
    return path


def gdf(path, counts, events):
    """GDF 1.25 in records of 1 s at 100 Hz; one count is 1 µV."""
    n = len(counts)
    records = counts.shape[1] // 100
    head = b"GDF 1.25" + b"X X".ljust(80) + b"X".ljust(80) + b"2020010112000000"
    head += struct.pack("<q44xqIII", 256 * (n + 1), records, 1, 1, n)
    head += b"".join(name.encode().ljust(16) for name in NAMES) + b" " * 80 * n + b"uV      " * n
    for dtype in ("<f8", "<i8"):
        head += np.repeat([-32768, 32767], n).astype(dtype).tobytes()
    head += b" " * 80 * n + np.repeat([100, 3], n).astype("<i4").tobytes() + bytes(32 * n)
    samples = counts.reshape(n, records, 100).transpose(1, 0, 2).astype("<i2").tobytes()
    places, codes = np.array(events).T
    table = struct.pack("<BHBI", 1, 100, 0, len(events))
    table += (places + 1).astype("<u4").tobytes() + codes.astype("<u2").tobytes()
    path.write_bytes(head + samples + table)
    return path


@st.composite
def damaged(draw, content, within=None):
    """Cut, overwrite, insert or remove bytes, in the first `within` if that is given."""
    content = bytearray(content)
    junk = st.binary(min_size=1, max_size=4) | st.sampled_from(
        [b"9" * 12, b"-", b"\n", b'"', b",", b"\t", b";", b"nan", b"1e999", b"0", b"{", b"\xff" * 4]
    )
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.randoms()).randrange(min(within or len(content), len(content)) + 1)
        action = draw(st.sampled_from(["cut", *["write", "insert", "drop"] * 2]))
        other = draw(junk)
        length = {"cut": len(content), "insert": 0}.get(action, len(other))
        content[at : at + length] = other if action in ("write", "insert") else b""
    return bytes(content)


@contextlib.contextmanager
def told():
    """Collect our warnings as texts; any other warning stays an error."""
    said = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", BciWarning)
        warnings.showwarning = lambda message, *where: said.append(str(message))
        yield said


def opens_or_explains(path, **options):
    """Return a sound recording, or None after an error that names a file."""
    with told():
        try:
            recording = read_recording(path, **options)
            assert summarise(recording)["n_samples"] == recording.data.shape[1]
            assert len(recording.data) == len(recording.channels)
            return recording
        except InputError as error:
            assert path.stem.removesuffix("_eeg") in str(error)
            return None
