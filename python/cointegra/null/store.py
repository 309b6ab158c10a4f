"""A simulation on disk: a manifest, and shards that are each written whole or not at all.

A shard exists once its tallies file does. Its draws are written first, so a draws file without
tallies is the remnant of an interrupted write.
"""

from __future__ import annotations

import errno
import hashlib
import io
import itertools
import re
import shutil
from collections.abc import Generator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from ..base.errors import InputError
from ..base.files import TEMPORARY_PREFIX, require_writable, write_atomically
from ..base.locks import exclusive_lock
from . import parquet
from .manifest import FILE_NAME, Manifest, read_manifest
from .shards import Shard
from .tally import Tally

_LOCK = "writer.lock"
_SHARD_NAME = re.compile(r"([0-9]{13})-([0-9]{13})")


def _span(path: Path) -> range | None:
    match = _SHARD_NAME.fullmatch(path.stem)
    return range(int(match[1]), int(match[2])) if match else None


class Store:
    def __init__(self, directory: Path) -> None:
        self.directory, self.manifest = directory, read_manifest(directory)

    def _path(self, folder: str, replications: range) -> Path:
        suffix = "npz" if folder == "tallies" else "parquet"
        return (
            self.directory / folder / f"{replications.start:013}-{replications.stop:013}.{suffix}"
        )

    def shards(self) -> list[range]:
        found = filter(None, map(_span, self.directory.glob("tallies/*.npz")))
        spans = sorted(found, key=lambda span: span.start)
        for earlier, later in itertools.pairwise(spans):
            if later.start < earlier.stop:
                raise self._damaged(self._path("tallies", later), "it overlaps the one before it")
        return spans

    def _damaged(self, path: Path, reason: str) -> InputError:
        return InputError(
            f"the shard {path} is damaged: {reason}. Nothing was changed. Delete "
            f"tallies/{path.stem}.npz, and the simulation will compute that shard again"
        )

    def read(self, replications: range) -> tuple[list[Tally], bytes | None]:
        """One shard's tallies and its Parquet file, both verified."""
        path = self._path("tallies", replications)
        try:
            with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as arrays:
                label, digest = arrays["label"].item(), arrays["draws_sha256"].item()
                counts = np.split(arrays["counts"], np.cumsum(arrays["lengths"])[:-1])
                tallies = [
                    Tally(int(first), part) for first, part in zip(arrays["first_bins"], counts)
                ]
        # A damaged archive raises whatever its damaged part happens to raise.
        except Exception as error:
            raise self._damaged(path, f"it cannot be read ({error})") from None
        if label != self._label(replications):
            raise self._damaged(path, "it belongs to other settings or other replications")
        cells = len(self.manifest.models) * len(self.manifest.dims)
        if [tally.total for tally in tallies] != [len(replications)] * 2 * cells:
            raise self._damaged(path, "its counts do not add up")
        if not self.manifest.keep_draws:
            return tallies, None
        path = self._path("draws", replications)
        draws = path.read_bytes() if path.is_file() else b""
        if hashlib.sha256(draws).hexdigest() != digest:
            raise self._damaged(path, "it is missing or does not match its checksum")
        return tallies, draws

    def _label(self, replications: range) -> str:
        return f"{self.manifest.fingerprint()}:{replications.start}:{replications.stop}"

    def write(self, shard: Shard) -> None:
        files, digest = {}, ""
        if shard.draws is not None:
            files["draws"] = parquet.encode(self.manifest, shard.replications, shard.draws)
            digest = hashlib.sha256(files["draws"]).hexdigest()
        buffer = io.BytesIO()
        np.savez_compressed(
            buffer,
            label=self._label(shard.replications),
            draws_sha256=digest,
            first_bins=[tally.first_bin for tally in shard.tallies],
            lengths=[len(tally.counts) for tally in shard.tallies],
            counts=np.concatenate([tally.counts for tally in shard.tallies]),
        )
        files["tallies"] = buffer.getvalue()
        try:
            for folder, content in files.items():
                path = self._path(folder, shard.replications)
                path.parent.mkdir(exist_ok=True)
                write_atomically(path, content, scratch=self.directory)
        except OSError as error:
            advice = "the finished shards are safe, and the same call resumes from them"
            raise OSError(
                error.errno, f"cannot write to {self.directory}: {error.strerror}; {advice}"
            ) from error

    def prepare_to_add(self, count: int) -> None:
        """Clears the remnants of interrupted writes, and checks that `count` draws will fit."""
        require_writable(
            "the store is unfinished, and must be copied to go on",
            self.directory / _LOCK,
            to_replace=False,
        )
        for path in self.directory.glob(f"{TEMPORARY_PREFIX}*"):
            path.unlink()
        for path in self.directory.glob("draws/*.parquet"):
            span = _span(path)
            if span and not self._path("tallies", span).exists():
                path.unlink()
        if self.manifest.keep_draws:
            needed = count * parquet.bytes_per_draw(self.manifest)
            free = shutil.disk_usage(self.directory).free
            if needed > free:
                raise InputError(
                    f"keep_draws needs about {needed / 1e9:,.2f} GB in {self.directory}, and "
                    f"{free / 1e9:,.2f} GB are free; lower n_sims, or free some disk space"
                )


@contextmanager
def open_for_writing(directory: Path, manifest: Manifest) -> Generator[Store]:
    """Creates or reopens a store, and keeps other writers out. The lock dies with its process."""
    if directory.exists() and not directory.is_dir():
        raise InputError(f"store must be a directory, and {directory} is a file")
    directory.mkdir(parents=True, exist_ok=True)
    names = {path.name for path in directory.iterdir() if not path.name.startswith(".")} - {_LOCK}
    if names and FILE_NAME not in names:
        raise InputError(
            f"{directory} holds other files and no {FILE_NAME}; choose an empty directory"
        )
    with ExitStack() as stack:
        try:
            stack.enter_context(exclusive_lock(directory / _LOCK))
        except BlockingIOError:
            raise InputError(
                f"another writer holds the lock on the store {directory}; wait for it to end"
            ) from None
        except OSError as error:
            # Whoever cannot write the lock cannot add a shard either, and may still read.
            if error.errno not in (errno.EROFS, errno.EACCES, errno.EPERM) or not names:
                raise
        if not (directory / FILE_NAME).exists():
            write_atomically(directory / FILE_NAME, manifest.encode())
        store = Store(directory)
        if differences := store.manifest.differences(manifest):
            raise InputError(
                f"the store {directory} was made with other settings: {'; '.join(differences)}. "
                "Use its settings, or another directory"
            )
        yield store
