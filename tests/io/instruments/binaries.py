"""One known spectrum in each binary format, laid out as the format's description says."""

import io
import struct
import zipfile

import numpy as np

X = 400 + 2.0 * np.arange(12)
Y = 1 + np.arange(12) ** 2 / 8
DARK, LAMP = 100 + np.arange(12.0), 20_000 + 8 * np.arange(12.0)
_END, _FREE = 0xFFFFFFFE, 0xFFFFFFFF


def floats(*rows):
    return np.concatenate(rows).astype("<f4").tobytes()


def _chained(parts, size):
    """The parts in sectors of that size: the bytes, the table of next sectors, and the starts."""
    data, table, starts = b"", [], []
    for part in parts:
        count = -(-len(part) // size)
        starts.append(len(table) if count else _END)
        table += [*range(len(table) + 1, len(table) + count), _END][:count]
        data += part.ljust(count * size, b"\0")
    return data, table, starts


def _sector_of(table):
    return struct.pack("<128I", *table, *[_FREE] * (128 - len(table)))


def compound(streams):
    """[MS-CFB], version 3, for a few streams of under 4096 bytes."""
    small, small_table, starts = _chained(streams.values(), 64)
    places = dict(zip(streams, starts, strict=True))
    folders = (name.split("/") for name in streams)
    paths = ["", *{"/".join(parts[: n + 1]): 0 for parts in folders for n in range(len(parts))}]

    def first_in(folder, after=0):
        inside = (
            n for n, path in enumerate(paths) if n > after and path.rpartition("/")[0] == folder
        )
        return next(inside, _FREE)

    directory = b""
    for number, path in enumerate(paths):
        folder, _, name = (path or "Root Entry").rpartition("/")
        name = f"{name}\0".encode("utf-16-le")
        kind = 2 if path in streams else 1 if path else 5
        links = _FREE, first_in(folder, number) if path else _FREE, first_in(path)
        size = len(streams.get(path, b"") if path else small)
        directory += struct.pack(
            "<64sHBB3I36xIQ", name, len(name), kind, 1, *links, places.get(path, 0), size
        )
    data, table, (_, small_at, directory_at) = _chained(
        [small, _sector_of(small_table), directory], 512
    )
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x2I4x5I", 0x3E, 3, 0xFFFE, 9, 6, 1, directory_at, 4096, small_at, 1, _END, 0
    )
    return header + _sector_of([len(table)])[:436] + data + _sector_of([*table, 0xFFFFFFFD])


def jasco_flat(rows=(Y,), codes=(3,)):
    header = bytearray(b"L~S \1\0\1\x83SPECMAN".ljust(0x740, b"\0"))
    struct.pack_into(
        f"<HIdddI{len(codes)}I", header, 0x82, len(rows), 12, 400, 700, 2, 0x10000103, *codes
    )
    struct.pack_into("<I", header, 0xC8, 48 * len(rows))
    return bytes(header) + floats(*rows)


def jasco_compound(rows=(Y,), codes=(3,), scans=1, x_code=0x10000103):
    described = [x_code, *codes, x_code, *codes][:4]
    info = struct.pack("<6I3d4I32x", 3, scans, 0, len(codes), 1, 12, 400, 422, 2, *described)
    return compound({"DataInfo": info, "Y-Data": floats(*rows)})


def shimadzu(sets=(("RawData", Y),), mode="Absorbance"):
    def string(text):
        return bytes([len(text)]) + text.encode()

    settings = ("Wavelength Range (nm.):", "400 to 422", "Measuring Mode:", mode)
    page = bytes(8) + string("[Page]") + struct.pack("<I", 2) + b"".join(map(string, settings))
    streams = {}
    for number, (name, y) in enumerate(sets, 1):
        folder = f"DataStorage1/DataSetGroup/DataSet{number}"
        streams[f"{folder}/DataSetHeaderInfo"] = string(name)
        streams[f"{folder}/MethodStorage/PageTexts0"] = page
        streams[f"{folder}/DataSpectrumStorage/Data/X Data.1"] = X.astype("<f8").tobytes()
        streams[f"{folder}/DataSpectrumStorage/Data/Y Data.1"] = y.astype("<f8").tobytes()
    return compound(streams)


def perkinelmer():
    def block(tag, content):
        return struct.pack("<hi", tag, len(content)) + content

    members = {
        -29838: struct.pack("<hdd", 29981, 400, 422),
        -29835: struct.pack("<hi", 29995, 12),
        -29833: struct.pack("<hh2s", 29987, 2, b"nm"),
        -29832: struct.pack("<hh1s", 29987, 1, b"A"),
        -29828: struct.pack("<hi12d", 29974, 96, *Y),
    }
    start = b"PEPE2D constant interval DataSet file".ljust(44, b"\0")
    return start + block(120, b"".join(block(*member) for member in members.items()))


def avantes(sample):
    channel = struct.pack("<IBB2x10s65xHHf", 322 + 16 * 12, 0, 5, b"1234567U1", 5, 16, 10)
    return b"AVS82\1" + channel.ljust(322, b"\0") + floats(X, sample, DARK, LAMP) + bytes(10)


def avantes_old(version, *channels):
    polynomial, pixels, serial = [390, 2, 0, 0, 0], [5, 16], list(b"1234567U1")
    header = {
        60: [60, *polynomial, *serial, *pixels, 0, 0],
        70: [70, *serial, *[0] * 64, *polynomial, *pixels, *[0] * 19],
    }[version]
    return floats(header, np.column_stack(channels).ravel(), [10, 1, 0])


def procspec_xml(descriptor="AbsorbanceIntensity"):
    def listed(tag, values):
        return f"<{tag}>{''.join(f'<double>{value}</double>' for value in values)}</{tag}>"

    return (
        f"<p><sourceSpectra><s>{listed('pixelValues', LAMP)}{listed('channelWavelengths', X)}</s>"
        '</sourceSpectra><certificates><c><processedPixels reference="../../../sourceSpectra/s/'
        f'pixelValues"/></c><c>{listed("processedPixels", Y)}<perMill>\x01&#x0;</perMill></c>'
        '<c><processedPixels reference="../../c[2]/processedPixels"/>'
        f'<yUnits class="a.b.{descriptor}Descriptor"/></c></certificates></p>'
    )


def procspec(xml):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo("ps_1.xml"), xml, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def old_spc(y=Y, bits=32):
    header = struct.pack("<BBhfffBB", bits == 16, 0x4D, 8, 12, 400, 422, 3, 2).ljust(256, b"\0")
    whole = [round(value * 2 ** (bits - 8)) for value in y]
    if bits == 16:
        return header + struct.pack("<12h", *whole)
    return header + b"".join(struct.pack("<hH", *divmod(value, 65536)) for value in whole)


def new_spc():
    header = struct.pack("<BBBbIddIBB", 0, 0x4B, 0, -128, 12, 400, 422, 1, 3, 2).ljust(512, b"\0")
    return header + b"\0\x80".ljust(32, b"\0") + floats(Y)


_ABSORBED = DARK + (LAMP - DARK) * 10 ** -(Y / 10)
# Each holds an absorbance: Y, or a tenth of it where it has to be worked out from counts.
ABSORBANCES = {
    "flat.jws": (jasco_flat(), Y),
    "compound.jws": (jasco_compound(), Y),
    "uvprobe.spc": (shimadzu(), Y),
    "a.sp": (perkinelmer(), Y),
    "a.ABS8": (avantes(_ABSORBED), Y / 10),
    "six.ABS": (avantes_old(60, _ABSORBED, LAMP, DARK), Y / 10),
    "seven.ABS": (avantes_old(70, _ABSORBED, LAMP, DARK), Y / 10),
    "a.ProcSpec": (procspec(procspec_xml()), Y),
    "old.spc": (old_spc(-Y), -Y),
    "short.spc": (old_spc(bits=16), Y),
    "new.spc": (new_spc(), Y),
}


def mutated(content, rng):
    """Cut short, or with a few fields overwritten, often by the extremes that a size can take."""
    if rng.random() < 0.15:
        return content[: rng.integers(1, len(content))]
    changed, used = bytearray(content), np.flatnonzero(np.frombuffer(content, np.uint8))
    for at in rng.choice(used[: rng.choice([60, 600, used.size])], rng.integers(1, 4)):
        extremes = (b"\0", b"\xff", bytes(4), b"\xff" * 4, b"\xff\xff\xff\x7f", b"\0\0\x80\x7f")
        new = (*extremes, rng.bytes(1), rng.bytes(4), rng.bytes(8))[rng.integers(9)]
        changed[at : at + len(new)] = new
    return bytes(changed)
