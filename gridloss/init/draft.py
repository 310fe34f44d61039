"""Drafts a study from the files that were recognised, and tries it to see what is still missing."""

import re
import tomllib
from collections import Counter
from datetime import date
from pathlib import Path

from gridloss.columns.layers import LAYERS
from gridloss.columns.measurements import CUSTOMER_SERIES
from gridloss.findings import Findings
from gridloss.init import remarks
from gridloss.init.blocks import Page, write_offer, write_options, write_source, write_source_rows
from gridloss.init.country import countries_of
from gridloss.init.found import Folder, Found
from gridloss.init.roles import TABLES
from gridloss.network.heads import inner_heads
from gridloss.read.layers import read_layers
from gridloss.read.models.bdgd import declared_period
from gridloss.read.models.readers import is_model
from gridloss.read.names import key
from gridloss.read.network_meters import read_network_meters
from gridloss.read.series.file import LOOKS_LIKE_ENDS
from gridloss.read.series.reader import read_series
from gridloss.read.tables.reader import read_table
from gridloss.study.load import study_from_dict
from gridloss.text import Language, Text, some_of
from gridloss.version import STUDY_FORMAT

SECTIONS = {
    "curves": "demand.curves",
    "head": "measurements.head",
    "head_energy": "measurements.head_energy",
    "network_meters": "measurements.network_meters",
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


def draft(folder: Folder, unread: Findings, beside: Path, language: Language) -> str:
    """The study is written twice: what reading the first draft finds goes into the second."""
    first = Page(beside, language)
    _write_body(first, folder, set())
    tried, has, measured = _try(first.text(), beside)
    if folder.model is not None and (inner := measured.intersection(inner_heads(folder.model))):
        folder.feeders = sorted(inner | measured.intersection(folder.model["ext_grid"]["name"]))
    tried.extend(folder.model_findings)
    if folder.model is not None and folder.model["sgen"]["pmgd"].any():
        has.add("pmgd")
    for item in folder.of(*_SERIES):
        if any((found.file, found.code) == (item.file.entry.label, LOOKS_LIKE_ENDS.code) for found in tried):
            item.guess("stamp", "end", remarks.AT_END, doubtful=True)
    page = first.blank()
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
        if finding.severity == "error" and not any(finding.file == item.file.entry.label for item in folder.found):
            page.comment(remarks.UNREAD, why=finding.describe(language))
    for why in folder.left_out:
        page.comment(why)
    mentioned = [item.file for item in folder.offered] + folder.consulted
    if unused := folder.unused + [file.entry.label for file in folder.spare() if file not in mentioned]:
        page.comment(remarks.UNUSED, names=some_of(unused, 40))
    page.line("")
    _write_body(page, folder, has)
    return page.text()


def _try(text: str, folder: Path) -> tuple[Findings, set[str], set[str]]:
    """What reading a draft finds, which of "pmgd" and "lv" its network has, and the feeders that are measured."""
    study, findings, has = study_from_dict(tomllib.loads(text), folder), Findings(), set()
    if study.network and not is_model(study.network.path):
        layers = read_layers(study.network, findings)
        has |= {"pmgd"} if layers["generators"]["pmgd"].any() else set()
        has |= {"lv"} if (layers["lines"]["level"] == "lv").any() and len(layers["customers"]) else set()
    measured: set[str] = set()
    for name, section in SECTIONS.items():
        part, option = section.split(".")
        source = getattr(getattr(study, part), option, None)
        if source and name == "network_meters":
            read_network_meters(source, findings, timezone=study.timezone)
        elif source:
            read = read_series if name in _SERIES else read_table
            table = read(source, TABLES[name], findings, timezone=study.timezone)
            if name in ("head", "head_energy") and "feeder" in table:
                measured.update(table["feeder"].dropna())
    return findings, has, measured


def _write_body(page: Page, folder: Folder, has: set[str]) -> None:
    whole = folder.network
    is_bdgd = whole is not None and not is_model(whole)
    has_network = whole is not None or any(folder.of(name) for name in LAYERS)
    page.key("format", STUDY_FORMAT)
    page.key(
        "name",
        (whole.name.split(".")[0] if whole else folder.found[0].file.entry.path.parent.resolve().name) or "gridloss",
    )
    page.key("language", page.language)
    countries = ["BR"] if is_bdgd else countries_of(folder)
    if len(countries) == 1:
        page.key("country", countries[0], remarks.BY_PLACE)
    else:
        candidates = f" ({' / '.join(countries)})" if countries else ""
        page.missing(f'country = "{(countries or ["CL"])[0]}"', remarks.NO_COUNTRY.fill(candidates=candidates))
    if has_network and not folder.of("head") and not (is_bdgd and declared_period(whole)):
        year = _year_of_bills(folder.of("customers"))
        page.section("period")
        page.line(f"start = {year}-01-01", remarks.GUESS.fill(why=remarks.LAST_YEAR))
        page.line(f"end = {year}-12-31")
    if has_network:
        _write_network(page, folder)
    lacking = [name for name in _CAMPAIGN if not folder.of(name)]
    for name, section in SECTIONS.items():
        if name not in _CAMPAIGN or not lacking:
            write_source(page, section, [item for item in folder.of(name) if item.table is not CUSTOMER_SERIES])
    write_source(page, "measurements.customers", [item for item in folder.found if item.table is CUSTOMER_SERIES])
    for name in lacking if len(lacking) < len(_CAMPAIGN) else ():
        page.comment(remarks.MISSING, what=remarks.NO_CAMPAIGN.fill(key=SECTIONS[name]))
    if has_network:
        _write_analyses(page, folder, has)


def _write_network(page: Page, folder: Folder) -> None:
    if folder.network:
        page.section("network")
        page.key("path", folder.network, remarks.WHOLE_NETWORK)
        if folder.feeders:
            names = ", ".join(map(page.written, folder.feeders))
            page.line(f"feeders = [{names}]", remarks.GUESS.fill(why=remarks.MEASURED_FEEDERS))
        return
    items = [item for name in (*LAYERS, "nodes") for item in folder.of(name)]
    has_our_names = all(key(item.file.entry.name) == item.table.name and item.table.name in LAYERS for item in items)
    if len({item.file.entry.path for item in items}) == 1 and has_our_names:
        page.section("network")
        page.key("path", items[0].file.entry.path)
        for item in items:
            options = page.blank()
            write_options(options, item)
            if options.lines:
                page.section(f"network.{item.table.name}")
                page.lines += options.lines
    else:
        for name in (*LAYERS, "nodes"):
            write_source(page, f"network.{name}", folder.of(name))
    if folder.source_rows:
        write_source_rows(page, folder)
    elif not folder.of("sources"):
        page.section("network.sources", active=False)
        page.missing('rows = [{ id = "...", kv = 13.2, node = "..." }]', remarks.NO_SOURCES)
    if not folder.of("lines"):
        page.section("network.lines", active=False)
        page.missing('path = "..."', remarks.NO_LINES)
    for item in folder.offered:
        write_offer(page, item)


def _write_analyses(page: Page, folder: Folder, has: set[str]) -> None:
    whole = folder.network is not None
    if not whole and not any(folder.of(name) for name in ("customers", "head", "head_energy", "network_meters")):
        page.line("")
        page.comment(remarks.MISSING, what=remarks.NO_DEMAND)
    elif not whole and folder.of("customers") and not folder.of("curves"):
        page.section("demand", active=False)
        page.line('# curves = "curves.csv"', remarks.NO_CURVES)
    flows = whole or folder.has_sources or "lv" not in has
    chosen = {
        "losses": flows,
        "fr": flows and "pmgd" in has and bool(folder.of("head") and folder.of("generation")),
        "zones": not flows,
    }
    for name, about in remarks.ANALYSES.items():
        page.line("")
        page.line(
            f"[{name}]" if chosen[name] else f"# [{name}]", about if chosen[name] else _joined(about, remarks.TO_RUN)
        )
        if name == "losses" and flows:
            page.line("ranges = true", remarks.RANGES)
        if name == "fr":
            page.line('rules = "2026"' if chosen[name] else '# rules = "2026"', remarks.FR_RULES)


def _joined(first: Text, second: Text) -> Text:
    return Text(f"{first.en}. {second.en}", f"{first.es}. {second.es}")


def _year_of_bills(customers: list[Found]) -> int:
    names = [item.file.entry.path.stem for item in customers]
    names += [cells.header for item in customers if (cells := item.cells("kwh_06"))]
    years = [int(year) for name in names for year in re.findall(r"(?<!\d)20\d\d", name)]
    return years[-1] if years else date.today().year - 1
