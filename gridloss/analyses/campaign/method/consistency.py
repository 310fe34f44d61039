"""Checks that a campaign's customers, strata and readings belong together."""

import numpy as np
import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.columns import BASE_MADRE, BASE_MADRE_FORMAT, MEASURED, REPEATS, STRATA, VISIT, WEEK_KW
from gridloss.analyses.campaign.method.validation import WeekLimits, limits_for
from gridloss.analyses.campaign.settings import CampaignRules
from gridloss.analyses.sample.messages import UNKNOWN_CATEGORY
from gridloss.analyses.sample.method import tariffs
from gridloss.columns.readings import READINGS
from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.text import some_of

KEY = ["category", "stratum"]


def complete(frame: pd.DataFrame | None, table: InputTable) -> pd.DataFrame:
    """The table's columns, as the reader gives them, from a frame that may have been made in Python."""
    given = pd.DataFrame() if frame is None else frame
    cells = given.reindex(columns=table.names).reset_index(drop=True).copy()
    for column in table.columns:
        values = cells[column.name]
        if column.type in ("text", "choice"):
            text = values if pd.api.types.infer_dtype(values) == "string" else values.convert_dtypes().astype(str)
            if column.name.endswith("stratum") and values.notna().any():
                # One file's stratum 1 is another's 01 or 1.0.
                text = text.str.replace(r"^0*(\d+?)(?:[.,]0+)?$", r"\1", regex=True)
            cells[column.name] = text.astype(object).where(values.notna(), None)
        elif column.type == "flag":
            cells[column.name] = values.astype("boolean")
        elif column.type == "time":
            cells[column.name] = pd.to_datetime(values)
        elif values.dtype != float:
            cells[column.name] = values.astype(float)
    return cells


def checked_strata(strata: pd.DataFrame, rules: CampaignRules, findings: Findings) -> pd.DataFrame:
    """The strata of each category in ascending order: by their limits, else by their number, else as listed."""
    strata = complete(strata, STRATA)
    for row in strata[strata.duplicated(KEY)].itertuples():
        findings.add(messages.REPEATED_STRATUM, "strata", f"{row.category} {row.stratum}")
    for row in strata[strata[[*KEY, "population"]].isna().any(axis=1)].itertuples():
        findings.add(messages.INCOMPLETE_STRATUM, "strata", f"{row.category or ''} {row.stratum or ''}".strip())
    strata = strata.dropna(subset=KEY).drop_duplicates(KEY)
    known = sorted(set(strata["category"]))
    for name in sorted(rules.categories.keys() - set(known)):
        findings.add(UNKNOWN_CATEGORY, "study", f"campaign.categories.{name}", known=some_of(known, 20))
    hourly, demand = (strata["category"].map(test) for test in (tariffs.is_hourly, tariffs.bills_demand))
    strata = strata.assign(
        kind=strata["kind"].fillna(hourly.map({True: "hourly", False: "sampled"})),
        variable=strata["variable"].fillna(demand.map({True: "demand", False: "energy"})),
        number=pd.to_numeric(strata["stratum"], errors="coerce"),
    )
    return strata.sort_values(["category", "upper", "lower", "number"], ignore_index=True).drop(columns="number")


def checked_customers(customers: pd.DataFrame | None, strata: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    # A sample as it was drawn has each visit's month, from which its codes can be made again.
    drawn = {"month": customers["month"].array} if customers is not None and "month" in customers else {}
    customers = _with_days(complete(customers, MEASURED)).assign(**drawn)
    _check_members(customers, strata, MEASURED.name, findings)
    codes = customers["code"].dropna()
    findings.add_each(messages.REPEATED_CUSTOMER, MEASURED.name, codes[codes.duplicated()].unique())
    return _with_levels(customers)


def checked_repeats(repeats: pd.DataFrame | None, customers: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The visits added to the schedule. Of two rows with one code, the later stands: its date may have been edited."""
    booked = _with_days(complete(repeats, REPEATS)).dropna(subset=["id", "install"])
    known = booked["id"].isin(customers["id"])
    findings.add_each(messages.REPEAT_UNKNOWN, REPEATS.name, booked.loc[~known, "id"].unique())
    booked = booked[known]
    booked = booked[~booked.duplicated(["id", "new_code"], keep="last") | booked["new_code"].isna()]
    planned = customers[["id", "code"]].rename(columns={"code": "new_code"})
    codes = pd.concat([planned, booked[["id", "new_code"]]]).dropna().drop_duplicates()["new_code"]
    clashing = codes[codes.duplicated() & codes.isin(booked["new_code"])]
    findings.add_each(messages.REPEATED_CUSTOMER, REPEATS.name, clashing.unique())
    return booked.sort_values("install", kind="stable")


def _with_days(visits: pd.DataFrame) -> pd.DataFrame:
    days = [column.name for column in VISIT if column.type == "time"]
    return visits.assign(**{name: visits[name].dt.tz_localize(None).dt.normalize() for name in days})


def checked_base(base: pd.DataFrame | None, strata: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """A Base de Datos Madre that was written earlier, and perhaps edited."""
    base = complete(base, BASE_MADRE)
    if (base["format"] > BASE_MADRE_FORMAT).any():
        findings.add(messages.NEWER_BASE, BASE_MADRE.name, known=BASE_MADRE_FORMAT)
    base["drawn_stratum"] = base["drawn_stratum"].where(base["drawn_stratum"].notna(), base["stratum"])
    for column in ("stratum", "drawn_stratum"):
        members = base[["id", "category"]].assign(stratum=base[column])
        _check_members(members.drop_duplicates(), strata, BASE_MADRE.name, findings, once=False)
    dated = base[["id", "start"]].sort_values("start")
    # A day's slack, for clocks that change and for months cut apart.
    twice = dated.groupby("id")["start"].diff() < pd.Timedelta(days=6)
    findings.add_each(messages.REPEATED_WEEK, BASE_MADRE.name, dated.loc[twice, "id"].unique())
    valid = base["valid"].fillna(False).astype(bool)
    empty = base[[*WEEK_KW, "start", "end", "valid"]].isna().sum(axis=1)
    holed = (empty > 0) & (valid | base["valid"].isna())
    findings.add_each(messages.HOLED_BASE, BASE_MADRE.name, base.loc[holed, "id"], count=empty[holed])
    return _with_levels(base.assign(valid=valid, weeks=base["weeks"].fillna(1).astype(int)))


def matched_readings(
    readings: pd.DataFrame, customers: pd.DataFrame, booked: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """`id`, `time`, `kw` and `kvar` for the known customers. Readings may go by id, unique code or meter number."""
    readings = readings.assign(
        kw=(4 * readings["kwh"]).fillna(readings["kw"]), kvar=(4 * readings["kvarh"]).fillna(readings["kvar"])
    ).dropna(subset=["time", "kw"])
    between = readings.loc[readings["time"].dt.minute % 15 > 0, "id"].unique()
    findings.add_each(messages.FINE_READINGS, READINGS.name, between)
    owners = dict(booked[["new_code", "id"]].dropna().to_numpy())
    for column in ("meter", "code", "id"):
        named = customers.dropna(subset=column).drop_duplicates(column, keep=False)
        owners |= dict(zip(named[column], named["id"], strict=True))
    owner = readings["id"].map(owners)
    strays = readings.loc[owner.isna(), "id"].fillna("").value_counts().sort_index()
    findings.add_each(messages.STRAY_READINGS, READINGS.name, strays.index, count=strays.to_numpy())
    readings = readings.assign(id=owner).loc[owner.notna(), ["id", "time", "kw", "kvar"]]
    if readings["time"].dt.tz is not None:
        return _without_clashes(readings, np.zeros(len(readings), bool), findings)
    # Without a zone, the hour that the clocks repeat cannot be told from a clash.
    twice = readings.duplicated(["id", "time"])
    few = twice.groupby([readings["id"], readings["time"].dt.year]).transform("sum") <= 4
    return _without_clashes(readings, few.to_numpy(bool), findings)


def category_limits(strata: pd.DataFrame, customers: pd.DataFrame, rules: CampaignRules) -> dict[str, WeekLimits]:
    lamps = set(customers.loc[customers["nameplate_w"].notna(), "category"])
    return {
        name: limits_for(
            name,
            rules,
            demand=bool((own["variable"] == "demand").any()),
            lighting=name in lamps or tariffs.is_lighting(name),
        )
        for name, own in strata.groupby("category")
    }


def _without_clashes(readings: pd.DataFrame, excused: np.ndarray, findings: Findings) -> pd.DataFrame:
    distinct = readings[~excused].drop_duplicates(["id", "time", "kw"])
    clashes = distinct[distinct.duplicated(["id", "time"])].groupby("id")["time"].min()
    findings.add_each(messages.CLASHING_READINGS, READINGS.name, clashes.index, time=clashes)
    return readings


def _check_members(
    members: pd.DataFrame, strata: pd.DataFrame, layer: str, findings: Findings, *, once: bool = True
) -> None:
    if members["id"].isna().any():
        findings.add(messages.UNNAMED, layer, count=int(members["id"].isna().sum()))
    if once:
        repeated = members.loc[members["id"].duplicated(), "id"]
        findings.add_each(messages.REPEATED_CUSTOMER, layer, repeated.dropna().unique())
    known = set(zip(strata["category"], strata["stratum"], strict=True))
    for (category, stratum), ids in members.fillna(dict.fromkeys(KEY, "")).groupby(KEY)["id"]:
        if (category, stratum) not in known:
            findings.add(messages.UNKNOWN_STRATUM, layer, some_of(ids), category=category, stratum=stratum)


def _with_levels(members: pd.DataFrame) -> pd.DataFrame:
    usual = members["category"].map(tariffs.usual_level, na_action="ignore")
    return members.assign(level=members["level"].where(members["level"].notna(), usual))
