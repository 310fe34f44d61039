"""Drafts a study from the files that were recognised, and tries it to see what is still missing."""

import re
import tomllib
from collections import Counter, defaultdict
from datetime import date
from pathlib import Path

from gridloss.columns.layers import LAYERS
from gridloss.findings import Findings
from gridloss.init import remarks
from gridloss.init.blocks import Page, write_options, write_source
from gridloss.init.country import countries_of
from gridloss.init.recognise import TABLES, Found, Inventory
from gridloss.read.layers import read_layers
from gridloss.read.names import key
from gridloss.read.series.reader import LOOKS_LIKE_ENDS, read_series
from gridloss.read.tables.reader import read_table
from gridloss.study.load import study_from_dict
from gridloss.text import Language, Text, some_of
from gridloss.version import STUDY_FORMAT

_SECTIONS = {
    "curves": "demand.curves",
    "head": "measurements.head",
    "head_energy": "measurements.head_energy",
    "generation": "measurements.generation",
    "exclusions": "measurements.exclusions",
    "frame": "sample.frame",
    "readings": "campaign.readings",
    "measured": "campaign.customers",
    "strata": "campaign.strata",
}
_CAMPAIGN = ("readings", "measured", "strata")
_SERIES = ("head", "generation", "readings")
# The sections say these where they belong.
_SAID_IN_PLACE = ("column_missing", "crs_missing")


def draft(inventory: Inventory, unread: Findings, folder: Path, language: Language) -> str:
    """The study is written twice: what reading the first draft finds goes into the second."""
    tables: dict[str, list[Found]] = defaultdict(list)
    for item in inventory.found:
        tables[item.table.name].append(item)
    first = Page(folder, language)
    _write_body(first, inventory, tables, Findings(), set())
    tried, has = _try(first.text(), folder)
    page = Page(folder, language)
    page.comment(remarks.OPENING)
    shown: Counter[tuple[str, str]] = Counter()
    for finding in tried:
        shown[finding.file, finding.code] += 1
        if (
            finding.severity == "error"
            and finding.code not in _SAID_IN_PLACE
            and shown[finding.file, finding.code] <= 3
        ):
            page.comment(remarks.MISSING, what=finding.describe(language))
    for finding in unread:
        if finding.severity == "error" and not any(finding.file == item.entry.label for item in inventory.found):
            page.comment(remarks.UNREAD, why=finding.describe(language))
    if inventory.unused:
        page.comment(remarks.UNUSED, names=some_of(inventory.unused, 40))
    page.line("")
    _write_body(page, inventory, tables, tried, has)
    return page.text()


def _try(text: str, folder: Path) -> tuple[Findings, set[str]]:
    """What reading a draft finds, and which of "pmgd" and "lv" its network has."""
    study, findings, has = study_from_dict(tomllib.loads(text), folder), Findings(), set()
    if study.network:
        layers = read_layers(study.network, findings)
        has |= {"pmgd"} if layers["generators"]["pmgd"].any() else set()
        has |= {"lv"} if (layers["lines"]["level"] == "lv").any() and len(layers["customers"]) else set()
    for name, section in _SECTIONS.items():
        part, option = section.split(".")
        if source := getattr(getattr(study, part), option, None):
            (read_series if name in _SERIES else read_table)(source, TABLES[name], findings, timezone=study.timezone)
    return findings, has


def _write_body(
    page: Page, inventory: Inventory, tables: dict[str, list[Found]], tried: Findings, has: set[str]
) -> None:
    whole = inventory.network
    is_bdgd = whole is not None and whole.suffix.lower() != ".json"
    has_network = whole is not None or any(tables[name] for name in LAYERS)
    page.key("format", STUDY_FORMAT)
    page.key(
        "name",
        (whole.name.split(".")[0] if whole else inventory.found[0].entry.path.parent.resolve().name) or "gridloss",
    )
    page.key("language", page.language)
    countries = ["BR"] if is_bdgd else countries_of(inventory.found)
    if len(countries) == 1:
        page.key("country", countries[0], remarks.BY_PLACE)
    else:
        candidates = f" ({' / '.join(countries)})" if countries else ""
        page.missing(f'country = "{(countries or ["CL"])[0]}"', remarks.NO_COUNTRY.fill(candidates=candidates))
    if has_network and not tables["head"] and not is_bdgd:
        year = _year_of_bills(tables["customers"])
        page.section("period")
        page.line(f"start = {year}-01-01", remarks.GUESS.fill(why=remarks.LAST_YEAR))
        page.line(f"end = {year}-12-31")
    if has_network:
        _write_network(page, whole, tables)
    lacking = [name for name in _CAMPAIGN if not tables[name]]
    for name, section in _SECTIONS.items():
        if name not in _CAMPAIGN or not lacking:
            at_end = any((finding.layer, finding.code) == (name, LOOKS_LIKE_ENDS.code) for finding in tried)
            write_source(page, section, tables[name], at_end=at_end)
    for name in lacking if len(lacking) < len(_CAMPAIGN) else ():
        page.comment(remarks.MISSING, what=remarks.NO_CAMPAIGN.fill(key=_SECTIONS[name]))
    if has_network:
        _write_analyses(page, whole is not None, tables, has)


def _write_network(page: Page, whole: Path | None, tables: dict[str, list[Found]]) -> None:
    items = [item for name in LAYERS for item in tables[name]]
    if whole:
        page.section("network")
        page.key("path", whole, remarks.WHOLE_NETWORK)
    elif len({item.entry.path for item in items}) == 1 and all(
        key(item.entry.name) == item.table.name for item in items
    ):
        page.section("network")
        page.key("path", items[0].entry.path)
        for item in items:
            options = Page(page.folder, page.language)
            write_options(options, item)
            if options.lines:
                page.section(f"network.{item.table.name}")
                page.lines += options.lines
    else:
        for name in LAYERS:
            write_source(page, f"network.{name}", tables[name])
    for name, what in (("sources", remarks.NO_SOURCES), ("lines", remarks.NO_LINES)):
        if not whole and not tables[name]:
            page.section(f"network.{name}", active=False)
            page.missing('path = "..."', what)


def _write_analyses(page: Page, whole: bool, tables: dict[str, list[Found]], has: set[str]) -> None:
    if not whole and not any(tables[name] for name in ("customers", "head", "head_energy")):
        page.line("")
        page.comment(remarks.MISSING, what=remarks.NO_DEMAND)
    elif not whole and tables["customers"] and not tables["curves"]:
        page.section("demand", active=False)
        page.line('# curves = "curves.csv"', remarks.NO_CURVES)
    flows = whole or bool(tables["sources"]) or "lv" not in has
    chosen = {
        "losses": flows,
        "fr": flows and "pmgd" in has and bool(tables["head"] and tables["generation"]),
        "zones": not flows,
    }
    for name, about in remarks.ANALYSES.items():
        page.line("")
        page.line(
            f"[{name}]" if chosen[name] else f"# [{name}]", about if chosen[name] else _joined(about, remarks.TO_RUN)
        )


def _joined(first: Text, second: Text) -> Text:
    return Text(f"{first.en}. {second.en}", f"{first.es}. {second.es}")


def _year_of_bills(customers: list[Found]) -> int:
    names = [name for item in customers for name in (item.entry.path.stem, item.header("kwh_06") or "")]
    years = [int(year) for name in names for year in re.findall(r"(?<!\d)20\d\d", name)]
    return years[-1] if years else date.today().year - 1
