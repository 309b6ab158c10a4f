"""What happens when the console, the disk, the memory or a cluster lets a run down."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import warnings
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path

import cointegra as ci
import numpy as np
import pytest
from cointegra.base import files, locks
from cointegra.cli import main
from cointegra.document import fonts
from platforms import on_linux, on_windows
from studies.common import walks

STORE = Path(__file__).parents[1] / "reference" / "store_v1"


@pytest.fixture
def data(danish, tmp_path):
    danish.rename(columns={"lrm": "貨幣 β"}).to_csv(tmp_path / "a.csv")
    return tmp_path / "a.csv"


def command(*words, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, "-m", "cointegra", *map(str, words)], **options)


def test_redirected_output_is_utf8(data):
    run = command("unit-root", data, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "貨幣 β" in run.stdout.decode() and not run.stderr


def test_an_unwritable_output_is_found_before_the_run(tmp_path, capsys, monkeypatch):
    monkeypatch.delattr(ci._core, "tally_null")
    monkeypatch.setattr(Path, "touch", lambda *_, **__: os.close(-1))
    assert main(["simulate", "-o", str(tmp_path / "out")]) == 2
    assert "cannot write" in capsys.readouterr().err


@on_windows
@pytest.mark.parametrize("mode", ["rb", "r+b"])
def test_an_output_that_is_open_elsewhere_is_found_before_the_run(
    mode, tmp_path, capsys, monkeypatch
):
    (path := tmp_path / "t.xlsx").write_bytes(b"before")
    words = ["simulate", "--dim", "1", "--runs", "100", "-o", str(path)]
    with path.open(mode), monkeypatch.context() as patch:
        patch.delattr(ci._core, "tally_null")
        assert main(words) == 2
    assert "such as Excel; close it" in capsys.readouterr().err and path.read_bytes() == b"before"
    assert main(words) == 0 and path.read_bytes().startswith(b"PK")


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        run = command("dataset", "danish", stdout=pipe)
    assert (run.returncode, run.stderr) == (1, b"")


@on_linux
def test_standard_output_is_appended_to_and_a_full_disk_exits_1(tmp_path):
    (log := tmp_path / "log").write_text("before\n")
    with log.open("a") as file:
        command("dataset", "danish", "-o", "/dev/stdout", stdout=file)
    assert log.read_text().startswith("before\nquarter")
    with Path("/dev/full").open("w") as file:
        run = command("dataset", "danish", stdout=file)
    assert run.returncode == 1 and run.stderr.count(b"\n") == 1


def test_only_our_own_warnings_are_shown(data, monkeypatch, capsys):
    qr = np.linalg.qr

    def noisy(*arguments, **options):
        warnings.warn("a library's remark", stacklevel=1)
        return qr(*arguments, **options)

    monkeypatch.setattr(np.linalg, "qr", noisy)
    assert main(["unit-root", str(data)]) == 0 and not capsys.readouterr().err


@on_linux
def test_lack_of_memory_is_an_exception_with_a_message():
    script = """
import re, resource, cointegra as ci, numpy as np
data = np.random.default_rng(0).standard_normal((6_000, 20)).cumsum(axis=0)
ci.coint_hatemi_j(data[:60, 0], data[:60, 1], inference="table", verbose=False)
used = 1024 * int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1])
resource.setrlimit(resource.RLIMIT_AS, (used + 60_000_000,) * 2)
try:
    ci.coint_hatemi_j(data[:, 0], data[:, 1:], inference="table", threads=1)
except MemoryError as error:
    print(error)
"""
    assert b"MB" in subprocess.check_output([sys.executable, "-c", script], timeout=60)


def test_a_finished_store_opens_without_writing(tmp_path, monkeypatch):
    shutil.copytree(STORE, tmp_path / "store")

    def refuse(*_, **__):
        raise OSError(30, "Read-only file system")

    for owner, name in ((os, "open"), (Path, "unlink"), (Path, "touch")):
        monkeypatch.setattr(owner, name, refuse)
    options = {"n_sims": 60, "seed": 7, "store": tmp_path / "store", "keep_draws": True}
    assert len(ci.simulate_critical_values([2, "LNR"], [1, 2], 2, 0.5, **options)) == 8


@pytest.mark.parametrize(
    ("failure", "advice"),
    [
        (CancelledError(), "restart them"),
        (ModuleNotFoundError("No module named 'cointegra'"), "install the same release"),
    ],
)
def test_a_failed_cluster_says_what_to_do(failure, advice):
    class Failing(ThreadPoolExecutor):
        def submit(self, *_):
            raise failure

    with pytest.raises(ConnectionError, match=advice):
        ci.simulate_critical_values(0, 1, n_sims=100, executor=Failing())


@on_linux
def test_a_killed_writer_leaves_no_lock_with_its_workers(tmp_path):
    script = f"""
import os, time, pathlib
from cointegra.base.locks import exclusive_lock
with exclusive_lock(pathlib.Path({str(tmp_path / "lock")!r})):
    if os.fork() == 0:
        print(os.getpid(), flush=True)
    time.sleep(60)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as writer:
        worker = int(writer.stdout.readline())
        with pytest.raises(BlockingIOError), locks.exclusive_lock(tmp_path / "lock"):
            pass
        writer.kill()
    with contextlib.ExitStack() as stack:
        stack.callback(os.kill, worker, signal.SIGKILL)
        stack.enter_context(locks.exclusive_lock(tmp_path / "lock"))


def test_a_blocked_replace_is_tried_again(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [PermissionError()] * 2

    def blocked(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", blocked)
    files.write_atomically(tmp_path / "a", b"whole")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"whole"]


@pytest.mark.parametrize("installed", [True, False])
def test_east_asian_names_get_a_font_or_one_warning(danish, installed, monkeypatch):
    if not installed:
        monkeypatch.setattr(fonts, "_families", lambda wanted: ([], wanted))
    elif fonts._families(frozenset("貨幣금리"))[1]:
        pytest.skip("no East Asian font is installed")
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        figure = ci.plot_series(danish.rename(columns={"lrm": "貨幣", "ibo": "금리"}))
        figure.draw_without_rendering()
    assert len(seen) == (not installed)
    assert figure.axes[0].get_title() == ("貨幣" if installed else "□□")


def test_a_slow_job_shows_its_progress(capsys):
    ci.analyze(walks(np.random.default_rng(0), 200, 3), progress=True)
    assert "Calibrating" in capsys.readouterr().err
