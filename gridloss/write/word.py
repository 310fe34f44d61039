"""A report's blocks as a Word file: real headings, paragraphs and tables, which its owner can edit."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from numbers import Real
from pathlib import Path
from typing import Any

import docx
import numpy as np
import pandas as pd
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt

from gridloss.columns.results import NO, YES, Label, Words, label_of, say
from gridloss.text import Language, format_number
from gridloss.write.report.blocks import Block, Formula, Heading, Matrix, Paragraph, Table

_LOCALES = {"en": "en-GB", "es": "es-CL"}
_DAYS = {"en": "%Y-%m-%d", "es": "%d/%m/%Y"}
_MARGIN_CM, _TEXT_CM = 2, 17.5
_HEADER_FILL, _MARKED_FILL = "DCE6F1", "EDEDED"
# In characters: a column is as wide as its longest cell, within these.
_NARROWEST, _WIDEST = 7, 40


def write_word(title: Words, blocks: Iterable[Block], language: Language, path: Path) -> None:
    writer = _Writer(title, language)
    for block in blocks:
        writer.add(block)
    writer.file.save(str(path))


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


class _Writer:
    def __init__(self, title: Words, language: Language) -> None:
        self.language = language
        self.file = docx.Document()
        about = self.file.core_properties
        about.title = self._text(title)[:255]
        about.author = about.comments = ""
        about.created = about.modified = datetime.now(UTC)
        page = self.file.sections[0]
        page.left_margin = page.right_margin = Cm(_MARGIN_CM)
        footer: Any = page.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        footer._p.append(_element("fldSimple", instr="PAGE"))
        normal: Any = self.file.styles["Normal"]
        normal.font.name = "Calibri"
        normal.font.size = Pt(10.5)
        normal.element.get_or_add_rPr().append(_element("lang", val=_LOCALES[self.language]))
        self.file.add_heading(self._text(title), 0)

    def add(self, block: Block) -> None:
        if isinstance(block, Heading):
            self.file.add_heading(self._text(block.text), 1)
        elif isinstance(block, Paragraph):
            self.file.add_paragraph().add_run(self._text(block.text)).bold = block.tone == "warning"
        elif isinstance(block, Formula):
            self._caption(block.title)
            self.file.add_paragraph(self._text(block.expression)).alignment = WD_ALIGN_PARAGRAPH.CENTER
            self.file.add_paragraph(self._text(block.where))
        elif isinstance(block, Table):
            labels = [label_of(name, block.labels) for name in block.frame.columns]
            self._table(block.title, labels, block.frame.to_numpy(object), block.note)
        elif isinstance(block, Matrix):
            self._matrix(block)
        else:
            raise TypeError(f"a Word document cannot hold a {type(block).__name__}")

    def _matrix(self, block: Matrix) -> None:
        labels = [Label("", ""), *(Label(name, name, decimals=block.value.decimals) for name in block.frame.columns)]
        note = self._text(block.note)
        marked = np.zeros(block.frame.shape, bool) if block.marked is None else block.marked
        if marked.any():
            note = f"* {self._text(block.mark)}.\n{note}"
        table = self._table(block.title, labels, block.frame.reset_index().to_numpy(object), note)
        for row, column in np.argwhere(marked):
            cell = table.rows[int(row) + 1].cells[int(column) + 1]
            cell.paragraphs[0].runs[0].add_text("*")
            _shade(cell, _MARKED_FILL)

    def _table(self, title: Words, labels: Sequence[Label], rows: np.ndarray, note: Words) -> Any:
        self._caption(title)
        header = [label.header(self.language) for label in labels]
        body = [[self._cell(value, label) for value, label in zip(row, labels, strict=True)] for row in rows]
        longest = [[max(map(len, name.split()), default=0) for name in header], *([*map(len, row)] for row in body)]
        widths = np.clip(np.max(longest, axis=0), _NARROWEST, _WIDEST) + 3
        widths = _TEXT_CM * widths / widths.sum()
        table: Any = self.file.add_table(0, len(labels), "Table Grid")
        table.autofit = False
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Cm(width)
        for number, texts in enumerate([header, *body]):
            row = table.add_row()
            row._tr.get_or_add_trPr().append(_element("cantSplit" if number else "tblHeader"))
            for cell, text, label in zip(row.cells, texts, labels, strict=True):
                line = cell.paragraphs[0]
                run = line.add_run(text)
                run.font.size = Pt(8)
                run.bold = not number
                # A short table stays on one page.
                line.paragraph_format.keep_with_next = number < len(body) <= 12
                if label.decimals is not None:
                    line.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                if not number:
                    _shade(cell, _HEADER_FILL)
        below = self.file.add_paragraph()
        below.paragraph_format.space_before = Pt(3)
        below.add_run(self._text(note)).font.size = Pt(8.5)
        return table

    def _caption(self, title: Words) -> None:
        self.file.add_paragraph(self._text(title), "Caption").paragraph_format.keep_with_next = True

    def _cell(self, value: Any, label: Label) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, bool | np.bool_):
            return (YES if value else NO)(self.language)
        if isinstance(value, datetime):
            return f"{value:{_DAYS[self.language]}}"
        if isinstance(value, Real):
            digits = "g" if label.decimals is None else f".{label.decimals}f"
            return format_number(value, f"{',' if label.thousands else ''}{digits}", self.language)
        return self._text(label.value(value, self.language))

    def _text(self, words: Words) -> str:
        """XML cannot hold control characters, which a name read from a file may have."""
        return "".join(it if it.isprintable() or it == "\n" else " " for it in say(words, self.language))


def _shade(cell: Any, fill: str) -> None:
    cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", color="auto", fill=fill))
