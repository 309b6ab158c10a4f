"""Compressed files, and the choice of one table where a file holds several."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from ..base.checks import shown
from ..base.errors import InputError
from .names import Entry, listing, matches

MAX_BYTES = 100_000_000
_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_WORKBOOK_PARTS = re.compile(r"xl/workbook\.\w+|content\.xml")
_PAPERWORK = re.compile(
    r"meta_?data|read_?me|licen[cs]e|codebook|citation|datapackage|"
    r"\.(pdf|docx?|html?|md|png|jpe?g|rtf|do|py|r|m)$",
    re.IGNORECASE,
)


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} is larger than the limit of {MAX_BYTES // 10**6} MB; keep the rows and columns "
        "that you need"
    )


def read_limited(file: Any, name: str) -> bytes:
    content = bytearray()
    while chunk := file.read(1 << 16):
        if isinstance(chunk, str):
            # The mark records that the text is already decoded.
            chunk = chunk.encode("utf-8" if content else "utf-8-sig", "replace")
        content += chunk
        if len(content) > MAX_BYTES:
            raise _too_large(name)
    return bytes(content)


def named_part(names: list[str], wanted: object, noun: str) -> str:
    """The worksheet, file or object that `sheet` names, or numbers from 1."""
    found = matches([Entry(name, (), (i,)) for i, name in enumerate(names)], wanted)
    numbered = [name for i, name in enumerate(names, 1) if str(i) == str(wanted)]
    if numbered and (not found or found[0].partial):
        return numbered[0]
    if len(found) != 1:
        fault = f"{len(found)} {noun}s like" if found else f"no {noun}"
        raise InputError(f"it has {fault} {shown(wanted)}; its {noun}s are {listing(names)}")
    return found[0].name


def largest_part(sizes: dict[str, int], wanted: object, noun: str, notices: list[str]) -> str:
    if wanted is not None:
        return named_part(list(sizes), wanted, noun)
    best = max(sizes, key=sizes.__getitem__)
    if len(sizes) > 1:
        others = listing((repr(name) for name in sizes if name != best), 5)
        notices.append(f"read the largest {noun}, {best!r}; sheet= chooses another of {others}")
    return best


def open_zip(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    for member in archive.infolist():
        if member.flag_bits & 1:
            raise InputError("it is protected by a password; unpack it first")
        # Python unpacks the other methods without any bound on memory.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("it is a zip archive of an unusual kind; unpack it first")
    return archive


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(map(_WORKBOOK_PARTS.fullmatch, archive.namelist()))


def _member(
    archive: zipfile.ZipFile, wanted: object, notices: list[str]
) -> tuple[zipfile.ZipInfo, object]:
    """The file to read, and `wanted` unless it went to choose that file."""
    if "[Content_Types].xml" in archive.namelist():
        raise InputError("it is an Office document but no workbook; copy its table into one")
    members = {
        member.filename: member
        for member in archive.infolist()
        if member.file_size
        and not any(
            part.startswith((".", "__MACOSX")) for part in PurePosixPath(member.filename).parts
        )
    }
    if not members:
        raise InputError("it is an empty archive")
    data = [name for name in members if not _PAPERWORK.search(name)] or list(members)
    holds_workbook = len(data) == 1 and re.search(r"\.(xls\w?|ods|rda(ta)?)$", data[0], re.I)
    if wanted is not None and not holds_workbook:
        return members[named_part(list(members), wanted, "file")], None
    name = largest_part({name: members[name].file_size for name in data}, None, "file", notices)
    if len(members) > len(data) == 1:
        notices.append(f"read the file {name!r}; sheet= chooses another")
    return members[name], wanted


def unpacked(
    content: bytes, name: str, wanted: object, notices: list[str]
) -> tuple[bytes, str, object]:
    """The content without its packing, its own name, and what is left for `sheet` to choose."""
    # An archive may hold an R file, which is compressed in its turn.
    for _ in range(3):
        opener = next((f for mark, f in _OPENERS.items() if re.match(mark, content[:10])), None)
        if opener:
            content = read_limited(opener(io.BytesIO(content)), "unpacked, it")
            name = re.sub(r"\.(gz|bz2|xz)$", "", name, flags=re.IGNORECASE)
        elif content.startswith((b"PK\3\4", b"PK\5\6")) and not _is_workbook(
            archive := open_zip(content)
        ):
            member, wanted = _member(archive, wanted, notices)
            if member.file_size > MAX_BYTES:
                raise _too_large(f"unpacked, {member.filename!r}")
            content, name = read_limited(archive.open(member), "unpacked, it"), member.filename
        else:
            return content, name, wanted
    raise InputError("it is packed several times over; unpack it first")
