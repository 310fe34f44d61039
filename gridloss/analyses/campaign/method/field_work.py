"""The state of the field work, and new visits for what failed (resolution CNEE-196-2025, 3.3.1, annex C.1 and C.2)."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.method.codes import code_prefixes
from gridloss.analyses.campaign.method.consistency import KEY
from gridloss.analyses.sample.columns import LAMP, PARTICULARS
from gridloss.analyses.sample.method.schedule import WHOLE_DAYS, unique_codes, visit_from, working_days
from gridloss.findings import Findings
from gridloss.text import some_of

_CARRIED = [column.name for column in (*LAMP, *PARTICULARS)]
_VISIT = ["recorder", "install", "remove"]
_Booking = tuple[np.datetime64, np.datetime64]


@dataclass(frozen=True)
class FieldWork:
    """`booked` are the visits added earlier. `as_of` is the report's last day, and new visits start on `resume`."""

    customers: pd.DataFrame
    booked: pd.DataFrame
    recorders: Collection[str]
    hourly: Collection[str]
    days_off: Collection[date]
    as_of: pd.Timestamp
    resume: date
    code_first_month: int

    def is_ahead(self, visits: pd.DataFrame) -> pd.Series:
        """Whether each visit's week has not yet ended."""
        return visits["install"] + pd.Timedelta(days=WHOLE_DAYS + 1) > self.as_of


def field_tables(
    rows: pd.DataFrame, so_far: pd.DataFrame, expansion: pd.DataFrame, work: FieldWork, findings: Findings
) -> dict[str, pd.DataFrame]:
    """`field_control`, `repeats` and `extra_visits`, from all the `rows` and from those up to the report's end."""
    control = _control(rows, so_far, work)
    absent, ahead = (control.loc[control["status"] == status, "id"] for status in ("not_measured", "pending"))
    if len(absent):
        findings.add(messages.NOT_MEASURED, "measured", count=len(absent), ids=some_of(absent))
    if len(ahead):
        findings.add(messages.PENDING, "measured", count=len(ahead), day=work.as_of)

    spare = work.customers[~work.customers["id"].isin(rows["id"])].dropna(subset="replaces")
    due = control[control["status"].isin(["failed", "not_measured"])]
    first_spare = spare.drop_duplicates("replaces").set_index("replaces")["id"]
    due = due.assign(substitute=due["titular"].map(first_spare.get))
    # If a titular and its substitute both failed, one more visit will do.
    due = due.sort_values("end", kind="stable").drop_duplicates("titular", keep="last")
    extra = _extra(spare, control, due, expansion, work.booked["id"])
    visits = pd.concat([due.astype(object), extra.astype(object)], ignore_index=True)
    visits = _with_dates(visits.sort_values([*KEY, "id"]), work, findings)

    carried = [name for name in _CARRIED if control[name].notna().any()]
    shown = visits[
        ["id", "code", *KEY, "problems", "substitute", "new_code", "role", *_VISIT, *carried]
    ].infer_objects()
    is_repeat = visits.index < len(due)
    control = _written(control[["id", "code", *KEY, "role", "status", *_VISIT, "start", "end", "weeks", *carried]])
    return {
        "repeats": shown[is_repeat].reset_index(drop=True),
        "extra_visits": shown[~is_repeat].drop(columns=["problems", "substitute"]).reset_index(drop=True),
        "field_control": control.reset_index(drop=True),
    }


def new_visits(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The repeats and the extra visits that a crew has to make, each under the code that it will have."""
    parts = [tables[name].dropna(subset="install") for name in ("repeats", "extra_visits")]
    visits = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    return visits.assign(code=visits["new_code"].where(visits["new_code"].notna(), visits["code"]))


def _control(rows: pd.DataFrame, so_far: pd.DataFrame, work: FieldWork) -> pd.DataFrame:
    """A row for each titular and each other customer that was measured, with its `status` and its valid weeks."""
    stored = rows.loc[~rows["id"].isin(work.customers["id"]), ["id", "code", *KEY, *_CARRIED]].drop_duplicates("id")
    parts = [part.dropna(axis=1, how="all") for part in (work.customers, stored) if len(part)]
    table = pd.concat(parts, ignore_index=True).reindex(columns=work.customers.columns)
    table = table.astype({"install": "datetime64[ns]", "remove": "datetime64[ns]"})
    table["titular"] = table["replaces"].where(table["replaces"].notna(), table["id"])
    table = table[(table["role"] != "substitute") | table["id"].isin(so_far["id"])]
    valid = so_far[so_far["valid"]]
    seen = so_far.groupby("id").agg(start=("start", "min"), end=("end", "max"), problems=("problems", "last"))
    table = table.join(seen, on="id")
    table["weeks"] = table["id"].map(valid.groupby("id")["weeks"].sum()).fillna(0).astype(int)
    is_valid, measured = table["weeks"] > 0, table["id"].isin(so_far["id"])
    states = {
        "valid": is_valid,
        "replaced": table["titular"].isin(table.loc[is_valid, "titular"]),
        "failed": measured,
        "pending": work.is_ahead(table) | table["id"].isin(rows["id"]),
    }
    table["status"] = np.select(list(states.values()), list(states), "not_measured").astype(object)
    table["problems"] = table["problems"].astype(object).where(measured, "not_measured")
    return table.sort_values([*KEY, "id"])


def _extra(
    spare: pd.DataFrame, control: pd.DataFrame, due: pd.DataFrame, expansion: pd.DataFrame, booked: pd.Series
) -> pd.DataFrame:
    """Substitutes for the strata that reassignment has left short, among those that their titulars no longer need."""
    planned = pd.concat([control.loc[control["status"] == "pending", KEY], due[KEY]]).value_counts()
    short = expansion.set_index(KEY)["to_measure"].sub(planned, fill_value=0).rename("short")
    free = spare[spare["replaces"].isin(control.loc[control["status"] == "valid", "titular"])]
    free = free.join(short, on=KEY).sort_values("id", key=lambda ids: ~ids.isin(booked), kind="stable")
    return free[free.groupby(KEY).cumcount() < free["short"]]


def _with_dates(visits: pd.DataFrame, work: FieldWork, findings: Findings) -> pd.DataFrame:
    """Each visit takes the recorder that is first free for a whole turn. One that is already booked stays as it is."""
    standing = work.booked[work.is_ahead(work.booked)].drop_duplicates("id", keep="last").set_index("id")
    visits = visits.drop(columns=_VISIT).join(standing.astype(object), on="id")
    new = visits.index[visits["install"].isna() & ~visits["category"].isin(work.hourly)]
    columns = [table[_VISIT].dropna() for table in (work.customers, work.booked)]
    bookings: dict[str, list[_Booking]] = defaultdict(list)
    for recorder, install, remove in (row for table in columns for row in table.to_numpy(object)):
        bookings[recorder].append((np.datetime64(install, "D"), np.datetime64(remove, "D")))
    planned_end = max((remove for own in bookings.values() for _, remove in own), default=None)
    known = {*work.recorders, *bookings, *work.customers["recorder"].dropna()}
    # With no recorder named anywhere, each visit is given a number of its own.
    pool = sorted(known, key=lambda name: (len(name), name)) or [str(number + 1) for number in range(len(new))]
    calendar = working_days(work.days_off)
    free = {recorder: _first_free(bookings[recorder], np.datetime64(work.resume), calendar) for recorder in pool}
    for row in new:
        recorder = min(pool, key=lambda name: free[name])
        install, remove = free[recorder]
        visits.loc[row, _VISIT] = [recorder, pd.Timestamp(install), pd.Timestamp(remove)]
        free[recorder] = _first_free(bookings[recorder], remove + 1, calendar)
    visits = visits.astype({"install": "datetime64[ns]", "remove": "datetime64[ns]"})
    if planned_end is not None and len(new) and (last := visits["remove"].max()) > planned_end:
        findings.add(messages.REPEATS_LATE, "measured", last=last, planned=pd.Timestamp(planned_end))

    # Only the list of customers says which codes are free.
    listed = visits.loc[new].loc[lambda own: own["id"].isin(work.customers["id"])]
    prefixes = code_prefixes(listed["code"])
    taken = {*work.customers["code"].dropna(), *work.booked["new_code"].dropna()}
    for prefix, own in visits.loc[prefixes.index].groupby(prefixes):
        codes = unique_codes(own, prefix, work.code_first_month, work.customers, taken)
        visits.loc[own.index, "new_code"] = codes
    return _written(visits)


def _first_free(bookings: list[_Booking], earliest: np.datetime64, calendar: np.busdaycalendar) -> _Booking:
    install, remove = visit_from(earliest, calendar)
    for taken_from, taken_to in sorted(bookings):
        if install <= taken_to and taken_from <= remove:
            install, remove = visit_from(taken_to + 1, calendar)
    return install, remove


def _written(visits: pd.DataFrame) -> pd.DataFrame:
    """Dates and recorders as the table `sample` has them."""
    visits = visits.assign(**{name: visits[name].dt.strftime("%Y-%m-%d") for name in ("install", "remove")})
    if visits["recorder"].dropna().astype(str).str.fullmatch(r"[1-9]\d{0,8}").all():
        return visits.assign(recorder=pd.to_numeric(visits["recorder"]).astype("Int64"))
    return visits
