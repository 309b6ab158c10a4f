"""The .dat files of the johansen-null-eigenspectra simulator.

Little-endian: ``EIGENVALS_V6``, model (u8), dimension (u8), steps (u32); records of a seed
(ULEB128), a count (u8) and that many f64; ``EOF_MARK``, the record count (u64), the count (u8).
"""

from __future__ import annotations

import struct
from array import array
from pathlib import Path

import numpy as np
import pandas as pd

from ..base.errors import InputError, warn
from .parquet import eigenvalue_names

_MAGIC, _END = b"EIGENVALS_V6", b"EOF_MARK"
_HEADER, _TRAILER = struct.Struct("<12sBBI"), struct.Struct("<8sQB")
_MAX_SEED_BYTES = 9


def read_dat(path: Path) -> pd.DataFrame:
    with path.open("rb") as file:
        header = file.read(_HEADER.size)
        if len(header) < _HEADER.size or not header.startswith(_MAGIC):
            raise InputError(
                f"{path} is neither a store nor a .dat file that starts with {_MAGIC.decode()}"
            )
        body = file.read()
    _, model, dim, steps = _HEADER.unpack(header)
    if model > 4 or dim == 0:
        raise InputError(f"{path} is damaged: its header gives model {model} and dimension {dim}")
    count = dim + (model in (1, 3))
    seeds, values, rest = _records(path, body, count)

    if len(rest) >= _TRAILER.size and rest.startswith(_END):
        if len(rest) > _TRAILER.size or _TRAILER.unpack(rest)[1:] not in (
            (len(seeds), count),
            (len(seeds), count * bool(seeds)),
        ):
            raise InputError(
                f"{path} is damaged: its trailer does not match its {len(seeds):,} records"
            )
    elif body[-_TRAILER.size :].startswith(_END) and len(rest) > _TRAILER.size:
        raise InputError(f"{path} is damaged: record {len(seeds) + 1:,} is cut short")
    else:
        warn(
            f"{path} has no trailer, so its run was interrupted; read {len(seeds):,} whole records"
        )

    # The extra eigenvalue of models 1 and 3 is zero up to rounding.
    eigenvalues = np.frombuffer(values, "<f8").reshape(-1, count)[:, :dim]
    sound = (np.abs(eigenvalues) < 1e100).all(axis=1)
    if not sound.all():
        raise InputError(f"{path} is damaged: record {sound.argmin() + 1:,} holds no eigenvalues")
    frame = pd.DataFrame(
        {
            "model": model,
            "n": 0,
            "p_minus_r": dim,
            "seed": np.array(seeds, np.int64),
            "trace": eigenvalues.sum(axis=1),
            "max_eig": eigenvalues[:, 0],
        }
        | dict(zip(eigenvalue_names(dim), eigenvalues.T))
    )
    frame.attrs["grid_size"] = steps
    return frame


def _records(path: Path, body: bytes, count: int) -> tuple[array[int], bytearray, bytes]:
    """The seeds and packed values of the whole records, and the bytes after them."""
    seeds, values, position = array("q"), bytearray(), 0
    while position < len(body):
        # A record can start with "E" too, but then its second byte is the count.
        if body.startswith(_END, position) and (
            count != _END[1] or len(body) - position <= _TRAILER.size
        ):
            break
        seed, length = 0, 0
        for length, byte in enumerate(body[position : position + _MAX_SEED_BYTES], 1):
            seed |= (byte & 0x7F) << 7 * (length - 1)
            if byte < 0x80:
                break
        start = position + length + 1
        if start > len(body) or _END.startswith(body[position : position + len(_END) + 1]):
            break
        if body[start - 2] >= 0x80 or body[start - 1] != count:
            raise InputError(
                f"{path} is damaged: record {len(seeds) + 1:,} does not hold {count} eigenvalues"
            )
        if start + 8 * count > len(body):
            break
        position = start + 8 * count
        seeds.append(seed)
        values += body[start:position]
    return seeds, values, body[position:]
