"""Unpack gzip, bzip2, xz and zip as they are read, within a limit."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import IO, cast

from epigauge._data import limits
from epigauge._messages import InputError, list_some

BLOCK = 8 * 2**20
_SAMPLE = 2 * BLOCK  # enough that a decompressor's reading ahead hardly counts
# An encrypted zip member raises RuntimeError, and a broken directory ValueError.
BROKEN = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)

_PACKERS = {b"\x1f\x8b": ("gzip", gzip), b"BZh": ("bzip2", bz2), b"\xfd7zXZ": ("xz", lzma)}
_TABLES = (".csv", ".tsv", ".xlsx", ".parquet", ".json", ".jsonl", ".ndjson", ".gz")


@dataclass(frozen=True)
class Content:
    """The bytes of one file."""

    name: str
    stream: IO[bytes]
    limit: float
    packing: tuple[str, ...] = ()

    def blocks(self, size: int | None = None) -> Iterator[bytes]:
        try:
            self.stream.seek(0)
            while block := self.stream.read(size or BLOCK):
                self.check_size(self.stream.tell())
                yield block
        except BROKEN as error:
            raise self.damaged(error) from None

    def start(self, size: int) -> bytes:
        return next(self.blocks(size), b"")

    def whole(self) -> bytes:
        content = bytearray()
        for block in self.blocks():
            content += block
            if len(content) > limits.MAX_IN_MEMORY:
                raise InputError(
                    f"{self.name} is over {limits.MAX_IN_MEMORY // 2**20:,} MiB, the limit for "
                    "its format. Save it as CSV, which is read piece by piece."
                )
        return bytes(content)

    def check_size(self, size: int) -> None:
        if size > self.limit:
            raise InputError(
                f"{self.name} unpacks to more than {self.limit / 2**20:,.0f} MiB, the limit for "
                "an archive of its size. If it is sound, unpack it and give the CSV file."
            )

    def damaged(self, error: BaseException) -> InputError:
        cause = str(error).partition("\n")[0][:120]
        return InputError(
            f"{self.name} is damaged, cut short or locked by a password ({cause}). "
            "Save or download it again."
        )

    def as_zip(self) -> zipfile.ZipFile | None:
        if not self.start(4).startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None
        try:
            return zipfile.ZipFile(self.stream)
        except (*BROKEN, ValueError) as error:
            raise self.damaged(error) from None


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}.isdisjoint(
        archive.namelist()
    )


def unpack(name: str, stream: IO[bytes], member: str | None, stack: ExitStack) -> Content:
    """The file inside any archives. The kind of archive is told by its bytes, not by its name."""
    size = stream.seek(0, 2)
    limit = min(max(limits.ALWAYS_UNPACKED, limits.MAX_PACKING * size), limits.MAX_BYTES)
    content = Content(name, stream, max(limit, size))
    for _ in range(4):
        start = content.start(6)
        if found := [packer for magic, packer in _PACKERS.items() if start.startswith(magic)]:
            kind, module = found[0]
            content.stream.seek(0)
            inner = cast("IO[bytes]", stack.enter_context(module.open(content.stream)))
        elif (archive := content.as_zip()) and not is_workbook(archive):
            entry = _choose_member(name, archive, member)
            content.check_size(entry.file_size)
            kind = f"zip ({limits.quote(entry.filename)})"
            try:
                inner = stack.enter_context(archive.open(entry))
            except (*BROKEN, ValueError) as error:
                raise content.damaged(error) from None
        else:
            _check_packing(content, stream)
            return content
        content = replace(content, stream=inner, packing=(*content.packing, kind))
    raise InputError(f"{name} is an archive within archives. Unpack it and give the table.")


def _check_packing(content: Content, packed: IO[bytes]) -> None:
    """While it unpacks far more densely than tables do, run on to the limit before parsing any."""
    for _ in content.blocks() if content.packing else ():
        if _SAMPLE <= content.stream.tell() < limits.MAX_PACKING / 2 * packed.tell():
            return


def _choose_member(name: str, archive: zipfile.ZipFile, member: str | None) -> zipfile.ZipInfo:
    files = [
        entry
        for entry in archive.infolist()
        if not entry.filename.endswith("/")
        and not PurePosixPath(entry.filename).name.startswith(".")
    ]
    if member is None:
        chosen = [entry for entry in files if entry.filename.lower().endswith(_TABLES)] or files
    else:
        chosen = [e for e in files if member in (e.filename, PurePosixPath(e.filename).name)]
    if len(chosen) != 1:
        names = list_some(limits.quote(entry.filename) for entry in files) or "nothing"
        raise InputError(f"{name} holds {names}. Choose one with --set reading.member=NAME.")
    return chosen[0]
