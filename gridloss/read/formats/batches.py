"""Reads a large CSV or Parquet file some rows at a time."""

import gzip
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO

from gridloss.findings import Findings
from gridloss.read.formats.delimited import CODE_PAGE, as_utf8, find_layout, split_rows
from gridloss.read.formats.files import PARQUET_SUFFIXES, guess_encoding, reading
from gridloss.read.formats.limits import check_unpacked
from gridloss.read.formats.parquet import parquet_batches
from gridloss.read.formats.sheet import Report, Sheet
from gridloss.settings.source import Options

BATCH_BYTES = 7_000_000
_BYTES_A_CELL = 6


class NeedsWholeFile(Exception):
    """What this file says, or what is wrong with it, can be told only from all its rows at once."""


def batches(path: Path, member: str, name: str, options: Options, report: Report) -> Iterator[Sheet]:
    """Each has the file's own headers and row numbers, and is not tidied."""
    if Path(member or path).suffix.lower() in PARQUET_SUFFIXES:
        yield from parquet_batches(path, member, name, report, BATCH_BYTES // _BYTES_A_CELL)
        return
    layout = None
    encodings = set()
    for content in _whole_lines(path, member):
        own = replace(report, findings=Findings())
        if layout is None or not content.isascii():
            encoding = options.encoding or guess_encoding(content)
            encodings |= set() if content.isascii() else {encoding}
            # In these, a line ends with more than one byte.
            if len(encodings) > 1 or "16" in encoding or "32" in encoding:
                raise NeedsWholeFile
        content = as_utf8(content, options.encoding, own)
        layout = layout or find_layout(content, options)
        sheet = split_rows(content, layout, name, own)
        if own.findings.codes() - {CODE_PAGE.code} or (b'"' in content and content.count(b'"') % 2):
            raise NeedsWholeFile
        report.findings.extend(own.findings)
        layout = layout._replace(first_row=layout.first_row + len(sheet), first_byte=0)
        yield sheet


def _whole_lines(path: Path, member: str) -> Iterator[bytes]:
    with reading(RuntimeError), ExitStack() as stack:
        stream: IO[bytes] | gzip.GzipFile = stack.enter_context(path.open("rb"))
        if member:
            stream = stack.enter_context(stack.enter_context(zipfile.ZipFile(stream)).open(member))
        elif path.suffix.lower() == ".gz":
            stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
        unpacked = 0
        while content := stream.read(BATCH_BYTES):
            rest = stream.readline(BATCH_BYTES)
            if len(rest) == BATCH_BYTES:
                raise NeedsWholeFile
            unpacked += len(content) + len(rest)
            check_unpacked("layer_bytes", unpacked, path.stat().st_size)
            yield content + rest
