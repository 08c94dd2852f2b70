"""isowave_decode.h and isowave.h, as ctypes sees them."""

from __future__ import annotations

import ctypes
import functools
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_int64, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

from ._errors import BY_STATUS, Error, UsageError

OPEN_PARTIAL = 1
OPEN_LABELS = 2
STUDY_TRACKS = 1
LOG_BINS = 1
ALL_SURFACES = -1
ALL_LEVELS = -1
ALL_BYTES = 0
ALL_TRIANGLES = 0
TYPES = {name: number for number, name in enumerate(["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"], start=1)}

Triple = c_int64 * 3
ReadAt = CFUNCTYPE(c_int, c_void_p, c_uint64, c_void_p, c_size_t)
BoxCallback = CFUNCTYPE(c_int, c_void_p, POINTER(c_int64), POINTER(c_int64), c_void_p)
ProgressCallback = CFUNCTYPE(None, c_void_p, c_int64, c_int64)
CancelCallback = CFUNCTYPE(c_int, c_void_p)
Transfer = CFUNCTYPE(None, c_void_p, c_int, c_int, c_int, c_void_p, c_size_t)
Finished = CFUNCTYPE(c_int, c_void_p, c_int)
ANY_RANK = -1


class ChannelStruct(ctypes.Structure):
    _fields_ = [
        ("rank", c_int),
        ("count", c_int),
        ("context", c_void_p),
        ("send", Transfer),
        ("receive", Transfer),
        ("finished", Finished),
    ]


class SurfaceStruct(ctypes.Structure):
    _fields_ = [
        ("source", c_char_p),
        ("dataset", c_char_p),
        ("basis", c_char_p),
        ("length_unit", c_char_p),
        ("value_unit", c_char_p),
        ("step", c_int64),
        ("time", c_double),
        ("isovalue", c_double),
        ("bounds", c_double * 6),
        ("cell_size", c_double),
        ("rms", c_double),
        ("max_error", c_double),
        ("levels", c_int64),
        ("attribute_count", c_int64),
        ("offset", c_uint64),
        ("bytes", c_uint64),
        ("base_bytes", c_uint64),
        ("axis_names", c_char_p * 3),
        ("axis_units", c_char_p * 3),
    ]


class AttributeStruct(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p),
        ("unit", c_char_p),
        ("low", c_double),
        ("high", c_double),
        ("max_error", c_double),
        ("max_relative_error", c_double),
        ("categorical", c_int64),
    ]


class ColumnStruct(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p),
        ("reals", POINTER(c_double)),
        ("integers", POINTER(c_int64)),
        ("texts", c_void_p),
    ]


class TimelineStruct(ctypes.Structure):
    _fields_ = [
        ("file", c_int64),
        ("surface", c_int64),
        ("series", c_int64),
        ("index", c_int64),
        ("step", c_int64),
        ("time", c_double),
        ("step_time", c_double),
    ]


class DecodedStruct(ctypes.Structure):
    _fields_ = [
        ("point_count", c_int64),
        ("triangle_count", c_int64),
        ("attribute_count", c_int64),
        ("points", c_void_p),
        ("triangles", c_void_p),
        ("values", c_void_p),
    ]


_MESSAGE_BYTES = 2048
_STATUS = object()  # stands for an iw_status, and for an iw_error after the other arguments
_Handle = c_void_p

_DECODER: dict[str, tuple[Any, ...]] = {
    "iw_version": (c_char_p,),
    "iw_decoder_open_callback": (_STATUS, ReadAt, c_void_p, c_uint64, c_int, POINTER(_Handle)),
    "iw_decoder_close": (None, _Handle),
    "iw_decoder_surface_count": (c_int64, _Handle),
    "iw_decoder_surface": (POINTER(SurfaceStruct), _Handle, c_int64),
    "iw_decoder_attribute": (POINTER(AttributeStruct), _Handle, c_int64, c_int64),
    "iw_timeline_open": (_STATUS, POINTER(_Handle), POINTER(c_char_p), c_int64, POINTER(_Handle)),
    "iw_timeline_close": (None, _Handle),
    "iw_timeline_count": (c_int64, _Handle),
    "iw_timeline_at": (POINTER(TimelineStruct), _Handle, c_int64),
    "iw_decoding_open_within": (_STATUS, _Handle, c_int64, c_int, c_int, c_uint64, c_uint64, POINTER(c_double), POINTER(_Handle)),
    "iw_decoding_set_view": (_STATUS, _Handle, POINTER(c_double), c_int, c_int, c_double, c_uint64),
    "iw_study_open": (_STATUS, POINTER(_Handle), POINTER(c_char_p), c_int64, c_int, POINTER(_Handle)),
    "iw_study_close": (None, _Handle),
    "iw_study_surfaces": (_STATUS, _Handle, c_int64, POINTER(_Handle)),
    "iw_study_components": (_STATUS, _Handle, c_int64, POINTER(_Handle)),
    "iw_study_histogram": (_STATUS, _Handle, c_int64, c_char_p, c_int64, POINTER(c_double), c_int, POINTER(_Handle)),
    "iw_table_row_count": (c_int64, _Handle),
    "iw_table_column_count": (c_int64, _Handle),
    "iw_table_column_at": (POINTER(ColumnStruct), _Handle, c_int64),
    "iw_table_free": (None, _Handle),
    "iw_decoding_close": (None, _Handle),
    "iw_decoding_mesh_on_threads": (_STATUS, _Handle, c_int, POINTER(POINTER(DecodedStruct))),
    "iw_decoded_free": (None, POINTER(DecodedStruct)),
}
_ENCODER: dict[str, tuple[Any, ...]] = {
    "iw_encoder_create": (_STATUS, POINTER(_Handle)),
    "iw_encoder_destroy": (None, _Handle),
    "iw_encoder_set": (_STATUS, _Handle, c_char_p, c_char_p),
    "iw_encoder_set_array": (_STATUS, _Handle, c_char_p, c_int, Triple, c_void_p, Triple),
    "iw_encoder_set_callback": (_STATUS, _Handle, c_char_p, c_int, Triple, BoxCallback, c_void_p),
    "iw_encoder_add_refined_block": (_STATUS, _Handle, c_char_p, c_int, c_int, Triple, Triple, c_void_p, Triple),
    "iw_encoder_set_points": (_STATUS, _Handle, c_int, c_int, Triple, c_void_p, Triple),
    "iw_encoder_set_coordinates": (_STATUS, _Handle, c_int, c_void_p, c_size_t),
    "iw_encoder_set_monitor": (_STATUS, _Handle, ProgressCallback, CancelCallback, c_void_p),
    "iw_encoder_compress": (_STATUS, _Handle, POINTER(c_void_p), POINTER(c_size_t)),
    "iw_encoder_write": (_STATUS, _Handle, c_char_p),
    "iw_encoder_write_over": (_STATUS, _Handle, POINTER(ChannelStruct), c_char_p),
}


def to_text(raw: bytes) -> str:
    return raw.decode("utf-8", "replace")


def from_text(text: str) -> bytes:
    if not isinstance(text, str) or "\0" in text:
        raise UsageError(f"{text!r} is not a line of text")
    return text.encode("utf-8", "surrogateescape")


def _raising(function: Any, *arguments: Any) -> None:
    message = ctypes.create_string_buffer(_MESSAGE_BYTES)
    status = function(*arguments, message)
    if status != 0:
        raise BY_STATUS.get(status, Error)(to_text(message.value))


def _load(line: int, signatures: dict[str, tuple[Any, ...]]) -> ctypes.CDLL:
    """Installing writes libraries.txt, with the paths of the decoder's library and then the encoder's."""
    folder = Path(__file__).resolve().parent
    try:
        library = ctypes.CDLL(str(folder / (folder / "libraries.txt").read_text("utf-8").splitlines()[line]))
    except OSError as cause:
        raise ImportError(f"isowave's library cannot be loaded; install with pip or `cmake --install`: {cause}") from cause
    for name, (result, *arguments) in signatures.items():
        function = getattr(library, name)
        function.restype = c_int if result is _STATUS else result
        function.argtypes = [*arguments, c_char_p] if result is _STATUS else arguments
        if result is _STATUS:
            setattr(library, name, functools.partial(_raising, function))
    return library


@functools.cache
def decoder() -> ctypes.CDLL:
    return _load(0, _DECODER)


@functools.cache
def encoder() -> ctypes.CDLL:
    """Loaded on first use, so that a program that only reads gets no OpenMP runtime."""
    return _load(1, _ENCODER)


def timeline(decoders: list[c_void_p], names: list[bytes] | None) -> list[TimelineStruct]:
    library, handle, count = decoder(), _Handle(), len(decoders)
    library.iw_timeline_open((_Handle * count)(*decoders), names and (c_char_p * count)(*names), count, handle)
    try:
        places = range(library.iw_timeline_count(handle))
        return [TimelineStruct.from_buffer_copy(library.iw_timeline_at(handle, place).contents) for place in places]
    finally:
        library.iw_timeline_close(handle)


def version() -> str:
    return to_text(decoder().iw_version())
