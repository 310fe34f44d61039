"""Reads CSV and its kin, in any usual encoding and with any usual separator."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from gridloss.findings import Kind
from gridloss.read.formats.escaping import unescaped, unescaped_row
from gridloss.read.formats.files import CODE_PAGES, decode, guess_encoding, reading
from gridloss.read.formats.grid import tidy
from gridloss.read.formats.header_rows import ROWS_SEARCHED, find_header, known_headers
from gridloss.read.formats.limits import check_limit
from gridloss.read.formats.sheet import MOST_ROWS_NAMED, Refusal, Report, Sheet
from gridloss.settings.source import Options
from gridloss.text import some_of

SEPARATORS = "\t;|,"
_START_BYTES = 4_000_000

CODE_PAGE = Kind(
    "encoding_guessed",
    "note",
    'It is not UTF-8, and was read as {encoding}. If accents look wrong, set `encoding`, such as encoding = "cp850".',
    'No está en UTF-8 y se leyó como {encoding}. Si las tildes salen mal, indique `encoding`, como encoding = "cp850".',
)
WRONG_ENCODING = Kind(
    "encoding_wrong",
    "error",
    "Line {row} is not valid {encoding}. Correct `encoding` or remove it, or save the file as CSV UTF-8.",
    "La línea {row} no es {encoding} válido. Corrija o quite `encoding`, o guarde el archivo como CSV UTF-8.",
)
NOT_TEXT = Kind(
    "file_format_unknown",
    "error",
    "It is not a text table. Save it as CSV, Excel, Parquet, shapefile, GeoPackage, GeoJSON, File Geodatabase or "
    "KML, with its usual extension.",
    "No es una tabla de texto. Guárdelo como CSV, Excel, Parquet, shapefile, GeoPackage, GeoJSON, File Geodatabase o "
    "KML, con su extensión habitual.",
)
LONG_ROW = Kind(
    "row_too_long",
    "error",
    "Row {row} has {count} cells under {width} headers. Put quotes round any value that holds a {separator!r}.",
    "La fila {row} tiene {count} celdas bajo {width} encabezados. Ponga entre comillas los valores con {separator!r}.",
)
SHORT_ROWS = Kind(
    "row_too_short",
    "warning",
    "Rows {rows} have fewer cells than the header, and their last columns count as empty. Check that none is cut off.",
    "Las filas {rows} tienen menos celdas que el encabezado y sus últimas columnas quedan vacías. "
    "Revise si están cortadas.",
)
OPEN_QUOTE = Kind(
    "quote_unclosed",
    "error",
    'A quotation mark opens in row {row} and swallows the rows after it. Close it, or write it twice ("").',
    'Unas comillas se abren en la fila {row} y absorben las filas siguientes. Ciérrelas o escríbalas dobles ("").',
)


class Layout(NamedTuple):
    """The rows of data start at `first_row`, as a spreadsheet numbers it, and at `first_byte`."""

    headers: list[str]
    separator: str
    first_row: int
    first_byte: int


def read_delimited(content: bytes, name: str, options: Options, report: Report) -> Sheet:
    content = as_utf8(content, options.encoding, report)
    layout = find_layout(content, options)
    check_limit("rows", content.count(b"\n"))
    return tidy(split_rows(content, layout, name, report), report)


def find_layout(content: bytes, options: Options) -> Layout:
    start = content[:_START_BYTES].decode("utf-8", "ignore")
    lines = list(islice(io.StringIO(start, newline=""), ROWS_SEARCHED))
    with reading(csv.Error):
        separator = _separator(lines)
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        rows, ends = [], [0]
        for row in reader:
            rows.append(unescaped_row(row))
            ends.append(reader.line_num)
    skipped, headers = find_header(rows, options.columns.values())
    return Layout(headers, separator, skipped + 1, len("".join(lines[: ends[skipped]]).encode()))


def split_rows(content: bytes, layout: Layout, name: str, report: Report) -> Sheet:
    headers, separator = layout.headers, layout.separator
    body = memoryview(content)[layout.first_byte :]
    with reading(csv.Error):
        columns = _split_quickly(body, len(headers), separator, quoted=b'"' in content)
        if columns is None:
            columns = _split_with_care(str(body, "utf-8"), len(headers), separator, layout.first_row, report)
    if b"'" in content:
        columns = [unescaped(column) for column in columns]
    numbers = np.arange(len(columns[0]) if columns else 0) + layout.first_row
    return Sheet(report.file, name, dict(zip(headers, columns, strict=True)), numbers, separator)


def text_rows(content: bytes, options: Options, report: Report) -> list[list[str]]:
    """Every row's cells, with no header looked for."""
    lines = list(io.StringIO(as_utf8(content, options.encoding, report).decode(), newline=""))
    with reading(csv.Error):
        rows = csv.reader(lines, delimiter=_separator(lines[:ROWS_SEARCHED]), skipinitialspace=True)
        return [unescaped_row(row) for row in rows]


def as_utf8(content: bytes, stated: str | None, report: Report) -> bytes:
    encoding = stated or guess_encoding(content)
    if not stated and encoding in CODE_PAGES:
        report.add(CODE_PAGE, encoding=encoding)
    if encoding != "utf-8" or not content.isascii():
        try:
            content = (content.decode(stated).lstrip("\ufeff") if stated else decode(content, encoding)).encode()
        except UnicodeError as error:
            row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise Refusal(WRONG_ENCODING, row=str(row), encoding=encoding) from None
    # Fixed-width exports pad their cells with NULs; a binary file has other control characters too.
    if re.search(rb"[\x01-\x08]|^\s*<(?i:html|table|\?xml|!doctype|meta)", content[:1000]):
        raise Refusal(NOT_TEXT)
    return content.replace(b"\0", b"").rstrip(b"\x1a")


def _separator(lines: list[str]) -> str:
    """The one that cuts a header out, and the most lines into the same number of cells."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)):
        return declared[1]

    def fitness(separator: str) -> tuple[bool, float]:
        rows = [row for row in csv.reader(lines, delimiter=separator) if len(row) > 1]
        widths = Counter(map(len, rows))
        width, count = widths.most_common(1)[0] if rows else (0, 0)
        # A text cell may hold a "|" on every row, but then the header is not cut.
        has_header = any(known_headers(row) for row in rows[:20] if len(row) >= width - 1)
        # Commas also stand in numbers and prose, so they must do clearly better than any other.
        return has_header and count * 4 > len(lines) - 20, (count + len(rows)) * (0.8 if separator == "," else 1)

    best = max(SEPARATORS, key=fitness)
    return best if fitness(best)[1] else ","


def _split_quickly(body: memoryview, width: int, separator: str, *, quoted: bool) -> list[pa.Array] | None:
    """The columns, or `None` if the rows are uneven or their quotes need a closer look."""
    names = [str(number) for number in range(width)]
    if not names:
        return []
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(body)),
            arrow_csv.ReadOptions(column_names=names, block_size=1 << 23),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False, newlines_in_values=quoted),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), null_values=[""], strings_can_be_null=True
            ),
        )
    except pa.ArrowInvalid:
        return None
    odd_quotes = r'^ +"|[\r\n]'
    if quoted and any(pc.any(pc.match_substring_regex(cells, odd_quotes)).as_py() for cells in table):
        return None
    return [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]


def _split_with_care(body: str, width: int, separator: str, first_row: int, report: Report) -> list[pa.Array]:
    # Each cell that is written takes at least its separator.
    check_limit("empty_cells", body.count("\n") * (width - 1) - len(body))
    columns: list[list[str | None]] = [[] for _ in range(width)]
    short, long = [], 0
    reader = csv.reader(io.StringIO(body, newline=""), delimiter=separator, skipinitialspace=True)
    line = 0
    for number, row in enumerate(reader, start=first_row):
        if reader.line_num > line + 1 and _holds_rows(row, separator, width):
            raise Refusal(OPEN_QUOTE, row=str(number))
        line = reader.line_num
        if len(row) > width and any(cell.strip() for cell in row[width:]) and not row[0].startswith("#"):
            long += 1
            if long <= MOST_ROWS_NAMED:
                report.add(LONG_ROW, row=str(number), count=len(row), width=width, separator=separator)
            row = []
        elif row and row[0].startswith("# "):
            row = row[:1]
        elif 1 < len(row) < width and any(cell.strip() for cell in row):
            short.append(number)
        for position, column in enumerate(columns):
            column.append(row[position] or None if position < len(row) else None)
    if short and len(short) < len(columns[0]) / 2:
        report.add(SHORT_ROWS, rows=some_of(short))
    return [pa.array(column, pa.string()) for column in columns]


def _holds_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines has lines that look like rows of the table."""
    return any(line.count(separator) >= max(width - 1, 1) for cell in row for line in cell.splitlines()[1:])
