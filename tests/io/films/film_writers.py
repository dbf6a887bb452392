"""Synthetic camera files, written from the formats' layouts."""

import struct

import numpy as np


def noise(count=6, bits=12, height=10, width=16, channels=None, seed=0):
    shape = (count, height, width) + ((channels,) if channels else ())
    dtype = np.uint8 if bits == 8 else np.uint16
    return np.random.default_rng(seed).integers(2**bits, size=shape).astype(dtype)


def luma(colour):
    return colour[..., :3] @ [0.299, 0.587, 0.114]


def pack(values, bits):
    if bits in (8, 16):
        return values.astype(f"<u{bits // 8}").tobytes()
    return np.packbits(values.reshape(-1, 1) >> np.arange(bits)[::-1] & 1).tobytes()


def cine(frames, bits=16, *, fps=1000, times=None, version=1, mosaic=False, settings=(), note=8):
    count, height, width = frames.shape[:3]
    packed = bits in (10, 12)
    if packed:
        images = [pack(frame, bits) for frame in frames]
    else:
        rows = [[pack(r[:, ::-1] if r.ndim == 2 else r, bits) for r in f[::-1]] for f in frames]
        images = [b"".join(row + bytes(-len(row) % 4) for row in frame) for frame in rows]
    setup = bytearray(1000)
    struct.pack_into("<2sH", setup, 140, b"ST", len(setup))
    for place, value in {768: fps, **dict(settings)}.items():
        struct.pack_into("<i", setup, place, value)
    if times is not None:
        ticks = np.rint(np.asarray(times) * 2**32).astype("<i8") + (1_700_000_000 << 32)
        setup += struct.pack("<IHH", 8 + 8 * count, 1002, 1) + ticks.tobytes()
    table_at, size = 84 + len(setup), len(images[0])
    offsets = table_at + count * (8 if version else 4) + np.arange(count) * (note + size)
    depth = 16 if packed else bits * (3 if frames.ndim == 4 else 1)
    packing = {10: 256, 12: 1024}.get(bits, 0)
    parts = [
        struct.pack("<2s3H12x4I8x", b"CI", 44, 2 * mosaic, version, count, 44, 84, table_at),
        struct.pack("<IiiHHII16x", 40, width, height, 1, depth, packing, size),
        setup,
        offsets.astype("<i8" if version else "<u4").tobytes(),
        *(struct.pack(f"<I{note - 8}xI", note, size) + image for image in images),
    ]
    return b"".join(parts)


def cih(frames, bits=16, *, fps=4000, step=1, kind="Mono", saved_as="MRaw", camera="type 1K-M-8GB"):
    count, height, width = frames.shape[:3]
    return (
        f"#Camera Information Header\r\nCamera Type : {camera}\r\nScene Name : 沸騰\r\n"
        f"Record Rate(fps) : {fps}\r\nTotal Frame : {count}\r\nSave Step : {step}\r\n"
        f"Image Width : {width}\r\nImage Height : {height}\r\nColor Type : {kind}\r\n"
        f"Color Bit : {bits}\r\nFile Format : {saved_as}\r\nComment Text : Total Frame : 1\r\n"
    )


def cihx(frames, bits=16, *, fps=4000, step=1):
    count, height, width = frames.shape[:3]
    xml = (
        "<?xml version='1.0'?><cih><deviceInfo><recordRate>1</recordRate></deviceInfo>"
        "<imageFileInfo><fileFormat>Mraw</fileFormat></imageFileInfo><imageDataInfo><resolution>"
        f"<width>{width}</width><height>{height}</height></resolution><colorInfo><type>Mono</type>"
        f"<bit>{bits}</bit></colorInfo></imageDataInfo><frameInfo><totalFrame>{count}</totalFrame>"
        f"<skipFrame>{step}</skipFrame></frameInfo><comment>5 °C & rising</comment>"
        f"<recordInfo><recordRate>{fps}</recordRate></recordInfo></cih>"
    )
    return b"!!! This file can not be edited. !!!".ljust(316, b"\0") + xml.encode("cp1252") + b"\0"


def seq(frames, *, fps=500.0, times=None, version=5, kind=100, origin=0):
    count, height, width = frames.shape[:3]
    size = frames[0].nbytes
    header = bytearray(8192 if version >= 5 else 1024)
    struct.pack_into("<I24xii", header, 0, 0xFEED, version, 1024)
    depth = 8 * size // (height * width)
    sizes = (width, height, depth, depth, size, kind, count, origin, size + 8)
    struct.pack_into("<9Id", header, 548, *sizes, fps)
    micros = np.rint((np.arange(count) / fps if times is None else np.asarray(times)) * 1e6)
    for frame, micro in zip(frames, micros.astype(int).tolist(), strict=True):
        stamp = (1_700_000_000 + micro // 10**6, micro // 1000 % 1000, micro % 1000)
        header += frame.tobytes() + struct.pack("<IHH", *stamp)
    return bytes(header)


def moving(count=40, height=48, width=64):
    """Smooth enough for a lossy codec, and different in every frame."""
    t, y, x = np.ogrid[:count, :height, :width]
    return (120 + 60 * np.sin((x + 2 * t) / 7) + 30 * np.cos((y - t) / 5)).astype(np.uint8)


def video(
    path, frames, codec="mpeg4", pixels="yuv420p", *, slots=None, muxer=None, rate=30, **options
):
    import av

    with av.open(str(path), "w", options=muxer) as container:
        stream = container.add_stream(codec, rate=rate, options=options)
        context = stream.codec_context
        context.height, context.width = frames.shape[1:3]
        context.pix_fmt = pixels
        source = "rgb24" if frames.ndim == 4 else "gray" if frames.itemsize == 1 else "gray16le"
        for slot, frame in zip(slots or range(len(frames)), frames, strict=True):
            picture = av.VideoFrame.from_ndarray(frame, format=source)
            picture.pts = slot
            container.mux(stream.encode(picture))
        container.mux(stream.encode())
    return path
