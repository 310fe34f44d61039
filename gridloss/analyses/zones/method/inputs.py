"""What the zones need of the layers, as numbers: LV customers and lights, LV lines, and distribution transformers."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.zones import messages
from gridloss.analyses.zones.method.bills import yearly_kwh
from gridloss.analyses.zones.method.grid import point_coordinates
from gridloss.arrays import take
from gridloss.catalogue.lines import line_constants
from gridloss.columns.words import KNOWN_VALUES, SYNONYMS
from gridloss.countries import NO_COUNTRY, Country
from gridloss.findings import Findings
from gridloss.memory import lightened
from gridloss.network.build import UNKNOWN_FEEDER
from gridloss.network.connections import THREE_PHASE
from gridloss.network.schema import LV_LIMIT_KV
from gridloss.network.secondaries import settled_kv
from gridloss.read.names import key
from gridloss.text import some_of

HOURS = 8760
_LENGTHS_AGREE = 2
_LONGEST_DRAWING_M = 100_000
_LINE_COLUMNS = ["id", "feeder", "conductor", "length_m", "geometry", "r_ohm_km", "x_ohm_km", "phases"]


@dataclass(frozen=True)
class ZoneInputs:
    """Each frame keeps the index of its layer. `feeder` is an index into `feeders`, or −1 where none is named.

    loads         id, x, y, feeder, kwh (a year), kw (nameplate), class, light, transformer (a position, or −1),
                  billed (by month), phases (how many; 0 if not stated)
    lines         id, geometry, feeder, conductor, km, ohm, phases
    transformers  id, kva, kv_lv, x, y, three_phase: those that feed LV lines

    `drop_m` and `drop_ohm_km` are the means of the layer's service drops, if it has some.
    """

    loads: pd.DataFrame
    lines: pd.DataFrame
    transformers: pd.DataFrame
    feeders: list[str]
    drop_m: float | None = None
    crs: object = None
    drop_ohm_km: float | None = None
    country: Country = NO_COUNTRY


def gather_inputs(
    layers: dict[str, pd.DataFrame],
    findings: Findings,
    only: Sequence[str] = (),
    frequency_hz: float = 60,
    country: Country = NO_COUNTRY,
) -> ZoneInputs:
    """The LV part of the layers, on the feeders in `only` if it names any."""
    _check_feeders(layers, only, findings)
    customers, lines, transformers = (
        _on_feeders(layers[name], only, name, findings) for name in ("customers", "lines", "transformers")
    )
    transformers = distribution_transformers(transformers, country, findings)
    loads = _loads(customers, transformers, findings)
    level = lines["level"].astype("category")
    lv_lines = _lv_lines(lines.filter(_LINE_COLUMNS)[level == "lv"], layers, frequency_hz, findings)
    feeders = sorted({*loads["feeder"].cat.categories, *lv_lines["feeder"].cat.categories})
    for frame in (loads, lv_lines):
        frame["feeder"] = frame["feeder"].cat.set_categories(feeders).cat.codes.astype(np.int64)
    drops = lines["length_m"][level == "drop"]
    inputs = ZoneInputs(
        lightened(loads),
        lightened(lv_lines),
        transformers,
        feeders or list(layers["sources"]["id"] if len(layers["sources"]) == 1 else []),
        float(drops.mean()) if drops.gt(0).any() else None,
        getattr(layers["customers"], "crs", None),
        _mean_ohm_km(lines.filter(_LINE_COLUMNS)[level == "drop"], layers, frequency_hz),
        country,
    )
    _report_gaps(inputs, findings)
    if (level == "mv").any() or len(customers) > len(loads):
        km = lines["length_m"][level == "mv"].sum() / 1000
        findings.add(messages.MV_LEFT_OUT, "zones", km=km, count=len(customers) - len(loads))
    return inputs


def is_one_of(names: pd.Series, wanted: Sequence[str]) -> np.ndarray:
    """Which of a categorical's classes are among `wanted`, however either is spelled."""
    known = set(map(_class_key, wanted))
    return np.array([*(_class_key(str(name)) in known for name in names.cat.categories), False])[names.cat.codes]


def _class_key(name: str) -> str:
    """The reader has turned "Residencial" into `residential`, which the study may still call by its own name."""
    meant = (value for value in KNOWN_VALUES["class"] if key(name) in map(key, (value, *SYNONYMS[value])))
    return next(meant, name.strip().casefold())


def positions_of(names: pd.Series, among: pd.Series) -> np.ndarray:
    """Where each name first stands in `among`, or −1."""
    rows = np.flatnonzero(among.isin(names) if len(names) < len(among) else among.notna())
    first = rows[(~among.iloc[rows].duplicated() & among.iloc[rows].notna()).to_numpy()]
    if not len(first):
        return np.full(len(names), -1)
    return take(first, pd.Index(among.iloc[first]).get_indexer(names), missing=-1)


def _check_feeders(layers: dict[str, pd.DataFrame], only: Sequence[str], findings: Findings) -> None:
    known = [*layers["customers"]["feeder"].dropna().unique(), *layers["sources"]["id"]] if only else []
    for name in only:
        if known and name not in known:
            nearest = difflib.get_close_matches(name, known, 1, 0)[0]
            findings.add(UNKNOWN_FEEDER, "study", "network.feeders", name=name, nearest=nearest)


def _on_feeders(layer: pd.DataFrame, only: Sequence[str], name: str, findings: Findings) -> pd.DataFrame:
    if not only or layer.empty:
        return layer
    unnamed = layer["feeder"].isna()
    if unnamed.any() and name != "transformers":
        findings.add(messages.FEEDER_UNKNOWN, name, count=int(unnamed.sum()))
    return layer[layer["feeder"].isin(only) | unnamed]


def distribution_transformers(layer: pd.DataFrame, country: Country, findings: Findings) -> pd.DataFrame:
    public = layer[~layer["private"].fillna(False).astype(bool) & ~(layer["kv_lv"] > LV_LIMIT_KV)]
    x, y = point_coordinates(np.asarray(public["geometry"].array))
    by_phases = public["phases"].isna() | (public["phases"] == "ABC")
    three = public["connection"].isin(THREE_PHASE) | (public["connection"].isna() & by_phases)
    # With neither phases nor a connection, only the lines above a unit would tell what it is.
    connection = public["connection"].mask(public["connection"].isna() & (public["phases"] == "ABC"), "dyn")
    named = pd.DataFrame({"name": public["id"], "connection": connection, "kv_lv": public["kv_lv"]})
    kv_lv = settled_kv(named, country, findings)
    return pd.DataFrame(public[["id", "kva"]]).assign(kv_lv=kv_lv, x=x, y=y, three_phase=three)


def _loads(customers: pd.DataFrame, transformers: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    lv = ~customers["level"].isin(["mv"]).to_numpy()
    kwh, billed = yearly_kwh(customers, findings)
    x, y = point_coordinates(np.asarray(customers["geometry"].array))
    classes = customers["class"].astype("category")
    columns = {
        "id": customers["id"].array,
        "x": x,
        "y": y,
        "feeder": customers["feeder"].astype("category").array,
        "kwh": kwh,
        "billed": billed,
        "kw": customers["kw"].to_numpy(dtype=float),
        "class": classes.array,
        "light": is_one_of(classes, ["lighting"]),
        "transformer": positions_of(customers["transformer"], transformers["id"]),
        "phases": _phase_counts(customers["phases"]),
    }
    return pd.DataFrame({name: values[lv] for name, values in columns.items()}, customers.index[lv], copy=False)


def _lv_lines(
    lines: pd.DataFrame, layers: dict[str, pd.DataFrame], frequency_hz: float, findings: Findings
) -> pd.DataFrame:
    # The formulas take one conductor's own resistance, which a pole structure would mix with the neutral's.
    level = pd.Categorical.from_codes(np.zeros(len(lines), dtype=np.int8), ["lv"])
    bare = pd.DataFrame({"id": lines["id"], "conductor": lines["conductor"].astype("category"), "level": level})
    bare["phases"] = level.rename_categories(["A"])  # any phase matrix has at least one
    bare = bare.join(lines.filter(["r_ohm_km", "x_ohm_km", "r_at_c", "temperature_c"]))
    constants = line_constants(bare, layers["conductors"], layers["structures"], frequency_hz, findings)
    km = lines["length_m"].fillna(0) / 1000
    columns = {"id": lines["id"], "feeder": lines["feeder"].astype("category"), "conductor": lines["conductor"]}
    # Such a drawing would be cut into millions of cells. It is reported among the lines with no place.
    geometry = lines["geometry"].mask(lines["geometry"].array.length > _LONGEST_DRAWING_M)
    sizes = {"geometry": geometry, "km": km, "ohm": km * constants["r_ohm_km"].to_numpy()}
    return pd.DataFrame(columns | sizes | {"phases": _phase_counts(lines["phases"])}, copy=False)


def _mean_ohm_km(drops: pd.DataFrame, layers: dict[str, pd.DataFrame], frequency_hz: float) -> float | None:
    # A drop with a conductor that cannot be read matters only to a flow, which reports it.
    sizes = _lv_lines(drops, layers, frequency_hz, Findings())[["km", "ohm"]].dropna().sum()
    return float(sizes["ohm"] / sizes["km"]) if sizes["km"] > 0 else None


def _phase_counts(phases: pd.Series) -> np.ndarray:
    code, letters = pd.factorize(phases)
    return take(np.array([len(each) for each in letters], np.int8), code, missing=0)


def lines_without_place(lines: pd.DataFrame) -> np.ndarray:
    geometry = lines["geometry"].array
    return np.asarray(geometry.isna() | geometry.is_empty)


def _report_gaps(inputs: ZoneInputs, findings: Findings) -> None:
    loads, lines = inputs.loads, inputs.lines
    lost, unplaced, metered = lines_without_place(lines), loads["x"].isna(), ~loads["light"]
    if not (metered & ~unplaced).any():
        findings.add(messages.NO_CUSTOMERS, "customers")
    if lost.all():
        findings.add(messages.NO_LINES, "lines")
    findings.refuse_if_errors()
    idle = (loads["kwh"].fillna(0) == 0) & (metered | (loads["kw"].fillna(0) == 0))
    for kind, which in (
        (messages.NO_PLACE, unplaced),
        (messages.NO_CONSUMPTION, idle),
        (messages.NEGATIVE_YEAR, loads["kwh"] < 0),
    ):
        if which.any():
            found = loads[which]
            findings.add(kind, "customers", count=len(found), kwh=found["kwh"].sum(), ids=some_of(found["id"]))
    stated, drawn = lines["km"][~lost].sum(), np.nansum(lines["geometry"].array.length) / 1000
    if not drawn / _LENGTHS_AGREE <= stated <= drawn * _LENGTHS_AGREE:
        findings.add(messages.LENGTHS_DIFFER, "lines", stated=stated, drawn=drawn)
    if lost.any():
        found = lines[lost]
        findings.add(messages.LINE_NO_PLACE, "lines", count=len(found), km=found["km"].sum(), ids=some_of(found["id"]))
