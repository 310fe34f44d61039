"""Which of a meter's two directions is positive: what a customer draws, what a generator feeds in, or a head's load."""

from collections.abc import Collection
from typing import Literal

import numpy as np

from gridloss.columns.measurements import CUSTOMER_SERIES
from gridloss.columns.spec import Column, InputTable
from gridloss.columns.words import DRAWN, FED_IN, FORWARD, GENERATED
from gridloss.findings import Findings
from gridloss.read.cells import numbers
from gridloss.read.formats.sheet import Report, Sheet
from gridloss.read.names import split_unit, tokens

Site = Literal["customer", "generator", "head"]


def site_of(table: InputTable, matched: Collection[str]) -> Site:
    """What the meter measures, by the study's key for the file or by the header of its ids."""
    if "feeder" in table.by_name and "generator" not in table.by_name:
        return "head"
    if "generator" not in table.by_name or table == CUSTOMER_SERIES:
        return "customer"
    return "customer" if "customer" in matched and "generator" not in matched else "generator"


def sign_of(header: str, site: Site) -> int:
    """+1 or −1 where its words settle it, else 0. At a head they do not: one side's export is the other's import."""
    words = set(tokens(header))
    draws = not words.isdisjoint(DRAWN)
    feeds = not words.isdisjoint((*FED_IN, *GENERATED))
    return {"customer": draws - feeds, "generator": feeds - draws, "head": 0}[site]


def positive_first(headers: list[str], site: Site, sheet: Sheet) -> list[str]:
    """By their words, or else the larger first: a feeder or a customer mostly draws, and a plant mostly feeds in."""

    def rank(header: str) -> tuple[int, bool, float]:
        forward = site != "generator" and not set(tokens(header)).isdisjoint(FORWARD)
        return sign_of(header, site), forward, total_of(header, sheet)

    return sorted(headers, key=rank, reverse=True)


def values_of(header: str, sheet: Sheet) -> np.ndarray:
    """A column's numbers as they are written, for a first look. Its faults are reported when it is read in earnest."""
    column = Column("value", "number", "")
    written = numbers.survey(sheet.cells[header], column, None, None)
    return numbers.finish(
        written, column, header, written.mark or ".", sheet.separator, Report(Findings(), "", "", sheet.rows)
    )


def total_of(header: str, sheet: Sheet) -> float:
    unit = split_unit(header)[1]
    return float(np.nansum(np.abs(values_of(header, sheet)))) * (unit.size if unit else 1)
