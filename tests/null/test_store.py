import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import cointegra as ci
import numpy as np
import pandas as pd
import polars as pl
import pytest
from filelock import FileLock
from platforms import KILL, WINDOWS, interrupted_when

JOB = {"models": [1, "CNR"], "dims": [1, 3], "n_sims": 120_000}
FIXTURE = Path(__file__).parents[1] / "reference" / "store_v1"


def simulate(**changes):
    return ci.simulate_critical_values(**JOB | changes)


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


def contents(folder):
    return {
        path: path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.suffix != ".lock"
    }


def test_a_store_extends_and_shrinks_without_changing_its_shards(tmp_path):
    assert_same(simulate(store=tmp_path, n_sims=70_001), simulate(n_sims=70_001))
    before = contents(tmp_path)
    assert_same(simulate(store=tmp_path), simulate())
    assert before.items() < contents(tmp_path).items()
    before = contents(tmp_path)
    assert_same(simulate(store=tmp_path, n_sims=60_000, seed=None), simulate(n_sims=60_000))
    assert contents(tmp_path) == before


@pytest.mark.parametrize("how", [signal.SIGINT, KILL])
def test_a_stopped_run_resumes_to_the_uninterrupted_result(tmp_path, how):
    stops_itself = WINDOWS and how == signal.SIGINT
    script = "import glob, sys; from cointegra.cli import main\n"
    script += interrupted_when("len(glob.glob('tallies/*')) > 1") * stops_itself
    words = "simulate --model 1,CNR --dim-end 3 --runs 1e9 --store ."
    command = [sys.executable, "-c", script + "sys.exit(main())", *words.split()]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        while len(list(tmp_path.glob("tallies/*"))) < 2 and process.poll() is None:
            time.sleep(0.01)
        if not stops_itself:
            process.send_signal(how)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == {signal.SIGINT: 130, KILL: 1 if WINDOWS else -KILL}[how]
    job = {"dims": range(1, 4), "n_sims": 50_000 * len(list(tmp_path.glob("tallies/*"))) + 60_000}
    assert_same(simulate(store=tmp_path, **job), simulate(**job))


@pytest.mark.parametrize("failing_write", [4, 5])
def test_a_full_disk_loses_nothing(tmp_path, monkeypatch, failing_write):
    writes = []

    def flush(_):
        writes.append(1)
        if len(writes) == failing_write:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", flush)
    with pytest.raises(OSError, match=r"No space left.*the same call resumes"):
        simulate(store=tmp_path, keep_draws=True)
    assert_same(simulate(store=tmp_path, keep_draws=True, n_sims=90_000), simulate(n_sims=90_000))
    assert len(pd.read_parquet(tmp_path / "draws")) == 4 * 90_000


@pytest.mark.parametrize(
    "change",
    [{"seed": 1}, {"dims": [1, 4]}, {"models": [1]}, {"grid_size": 50}, {"keep_draws": True}],
)
def test_other_settings_are_named(tmp_path, change):
    simulate(store=tmp_path, n_sims=100)
    before = contents(tmp_path)
    with pytest.raises(ci.InputError, match=f"other settings: {next(iter(change))} is"):
        simulate(store=tmp_path, **change)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("folder", ["tallies", "draws"])
@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:-30], lambda data: data[:150] + b"????" + data[154:], lambda _: b""],
)
def test_a_damaged_shard_is_named_and_can_be_replaced(tmp_path, folder, damage):
    simulate(store=tmp_path, n_sims=500, keep_draws=True)
    (shard,) = tmp_path.glob(f"{folder}/*")
    shard.write_bytes(damage(shard.read_bytes()))
    before = contents(tmp_path)
    for call in (
        lambda: simulate(store=tmp_path, keep_draws=True),
        lambda: ci.read_draws(tmp_path),
    ):
        with pytest.raises(ci.InputError, match=f"{shard.name} is damaged"):
            call()
    assert contents(tmp_path) == before
    next(tmp_path.glob("tallies/*")).unlink()
    assert_same(simulate(store=tmp_path, n_sims=500, keep_draws=True), simulate(n_sims=500))


def test_a_second_writer_a_foreign_folder_and_a_newer_format_are_refused(tmp_path):
    with FileLock(tmp_path / "writer.lock"), pytest.raises(ci.InputError, match="another writer"):
        simulate(store=tmp_path)
    (tmp_path / "thesis.tex").write_text("mine")
    with pytest.raises(ci.InputError, match="holds other files"):
        simulate(store=tmp_path)
    (tmp_path / "manifest.json").write_text(
        json.dumps({"format": "cointegra-store", "format_version": 2})
    )
    with pytest.raises(ci.InputError, match="upgrade cointegra"):
        simulate(store=tmp_path)


def test_the_free_disk_is_checked_first(tmp_path):
    with pytest.raises(ci.InputError, match="GB are free"):
        ci.simulate_critical_values(n_sims=10**11, store=tmp_path, keep_draws=True)


def test_kept_draws_open_everywhere(tmp_path):
    simulate(models=["CNR", 1], store=tmp_path, n_sims=700, keep_draws=True)
    assert (
        pl.read_parquet(tmp_path / "draws").shape
        == pd.read_parquet(tmp_path / "draws").shape
        == (2_800, 9)
    )
    assert set(ci.read_draws(tmp_path)["model"]) == {1, "CNR"}
    cell = ci.read_draws(tmp_path, "cnr", 3)
    np.testing.assert_array_equal(
        cell.filter(like="eigenvalue"), ci.simulate_eigenvalues(3, model="CNR", n_sims=700)
    )
    assert list(cell["replication"]) == list(range(700))


def test_a_store_of_format_1_opens_and_extends(tmp_path):
    """The fixture was written by release 0.1.0 and must never be regenerated."""
    store = shutil.copytree(FIXTURE, tmp_path / "store")
    job = {"models": [2, "LNR"], "dims": [1, 2], "n": 2, "seed": 7, "levels": [0.5, 0.9]}
    draws = ci.read_draws(store, "LNR", 2)
    np.testing.assert_allclose(
        draws.filter(like="eigenvalue"),
        ci.simulate_eigenvalues(2, 2, model="LNR", n_sims=60, seed=7),
        rtol=1e-9,
    )
    for n_sims in (60, 100):
        assert_same(
            simulate(**job, n_sims=n_sims, store=store, keep_draws=True),
            simulate(**job, n_sims=n_sims),
        )
