import struct

import cointegra as ci
import numpy as np
import pytest

# 69 is the letter E, with which the trailer starts.
SEEDS = [1, 69, 127, 128, 300, 2**32 - 1]


def uleb128(value):
    return bytes([value]) if value < 128 else bytes([value % 128 + 128]) + uleb128(value // 128)


def dat_file(model, dim):
    """The header, the records and the trailer, and the eigenvalues."""
    values = -np.sort(-np.random.default_rng(0).chisquare(3, (len(SEEDS), dim)))
    stored = np.hstack([values, np.full((len(SEEDS), int(model in (1, 3))), -1e-16)])
    count = stored.shape[1]
    records = [
        uleb128(seed) + bytes([count]) + row.astype("<f8").tobytes()
        for seed, row in zip(SEEDS, stored)
    ]
    return [
        b"EIGENVALS_V6" + struct.pack("<BBI", model, dim, 10_000),
        *records,
        b"EOF_MARK" + struct.pack("<QB", len(SEEDS), count),
    ], values


@pytest.mark.parametrize(("model", "dim"), [(0, 1), (1, 1), (2, 3), (3, 12), (4, 79)])
def test_a_whole_file(tmp_path, model, dim):
    parts, values = dat_file(model, dim)
    (tmp_path / "a.dat").write_bytes(b"".join(parts))
    frame = ci.read_draws(tmp_path / "a.dat")
    np.testing.assert_array_equal(frame.filter(like="eigenvalue"), values)
    np.testing.assert_allclose(frame["trace"], values.sum(axis=1))
    assert (list(frame["seed"]), set(frame["model"]), frame.attrs["grid_size"]) == (
        SEEDS,
        {model},
        10_000,
    )


def test_a_file_cut_anywhere_gives_its_whole_records(tmp_path):
    parts, values = dat_file(1, 2)
    ends = np.cumsum([len(part) for part in parts])
    for length in range(ends[0], ends[-1]):
        (tmp_path / "a.dat").write_bytes(b"".join(parts)[:length])
        with pytest.warns(UserWarning, match="interrupted"):
            frame = ci.read_draws(tmp_path / "a.dat")
        np.testing.assert_array_equal(
            frame.filter(like="eigenvalue"), values[: (ends[1:] <= length).sum()]
        )


@pytest.mark.parametrize(
    ("position", "replacement", "message"),
    [
        (0, b"EIGENVALS_V5" + bytes(6), "EIGENVALS_V6"),
        (2, b"", "trailer does not match"),
        (2, b"\x05\x09" + bytes(16), "record 2 does not hold"),
        (2, b"\x05\x02" + struct.pack("<dd", np.nan, 1), "record 2 holds no"),
    ],
)
def test_damage_is_named(tmp_path, position, replacement, message):
    parts, _ = dat_file(0, 2)
    parts[position] = replacement
    (tmp_path / "a.dat").write_bytes(b"".join(parts))
    with pytest.raises(ci.InputError, match=message):
        ci.read_draws(tmp_path / "a.dat")
