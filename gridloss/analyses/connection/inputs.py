"""Reads what `[connection]` adds to the study's feeders, and checks what they give it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.analyses.connection import messages
from gridloss.analyses.connection.generators import Describer
from gridloss.analyses.connection.method import norm
from gridloss.analyses.connection.method.branches import given, is_fuse
from gridloss.analyses.connection.method.case import Neighbours, normal_hours
from gridloss.analyses.connection.method.faults import source_impedances
from gridloss.analyses.connection.method.feeder import Inputs
from gridloss.analyses.connection.settings import OUTPUT_KEYS, PLACE_KEYS, UNNAMED, ConnectionSettings
from gridloss.analyses.fr import applicant_messages
from gridloss.analyses.fr import messages as fr_messages
from gridloss.analyses.fr.inputs.names import check_name
from gridloss.analyses.fr.inputs.plants import read_exclusions, read_inputs
from gridloss.analyses.fr.method.case import FrInputs
from gridloss.analyses.fr.method.sites import node_names
from gridloss.analyses.fr.settings import Applicant, FrSettings
from gridloss.demand.feeder import Feeder
from gridloss.demand.holding import with_no_voltage_held
from gridloss.findings import Findings
from gridloss.running.context import Context
from gridloss.text import some_of

# pandapower's elements that feed a fault or carry it, and that the fault levels have no model for.
_UNMODELLED = ("gen", "xward", "impedance", "trafo3w")
_USUAL_FAULT_KA = (0.5, 65)
_USUAL_RATINGS = {"max_a": (5, 5000, "A"), "rated_a": (5, 5000, "A"), "breaking_ka": (0.5, 80, "kA")}
# Exclusions and gaps may take this much of the two years.
_LEAST_SHARE_OF_RECORDS = 0.9


def read(context: Context) -> tuple[list[Feeder], Inputs]:
    """The feeders to study: the applicant's or, where it has no place, all."""
    findings, every = context.findings, {feeder.name: feeder for feeder in context.data.feeders("mv")}
    asked, as_applicant = _applicant(context)
    if as_applicant.has_place and asked.kw is None:
        findings.add(messages.NO_POWER, "study", "connection")
    elif not as_applicant.has_place and asked.kw is not None:
        findings.add(messages.NO_PLACE, "study", "connection")
    fr = _read_as_in_fr(context, asked, as_applicant, list(every.values()))
    feeders = [every[name] for name in fr.applicant]
    if not feeders and not findings.has_errors:
        findings.add(messages.NO_THREE_PHASES, "study", "connection")
    on_transformer = _on_transformer(asked, feeders, every, findings)
    findings.refuse_if_errors()

    place = _middle(context, asked)
    applicants, neighbours = {}, {}
    for name in sorted({*fr.applicant, *(feeder.name for feeder in on_transformer)}):
        # A PMGD does not control voltage (article 9-1), and one that did would hide the applicant's rise.
        feeder = every[name] = with_no_voltage_held(every[name], findings)
        describer = Describer(feeder, fr, place, findings)
        neighbours[name] = describer.neighbours()
        _check_records(feeder, neighbours[name], findings)
        if name in fr.applicant:
            bus, plant = fr.applicant[name]
            applicants[name] = describer.applicant(asked, feeder.net["bus"].index.get_loc(bus), plant)
            if not (applicants[name].output[normal_hours(feeder, neighbours[name])] > 0).any() and asked.has_output:
                findings.add(messages.NO_OUTPUT, "connection", plant.name)
            if (phases := feeder.net["bus"]["phases"][bus]) != "ABC":
                node = node_names(feeder.net["bus"])[bus]
                findings.add(messages.NOT_THREE_PHASE, "study", "connection.node", node=node, phases=phases)
            _check_network(feeder, findings)
            _check_ratings(feeder, findings)
    if asked.density is None:
        findings.add(messages.NO_DENSITY, "connection", "connection.density")
    findings.refuse_if_errors()
    is_north = place[0] is not None and place[0] > norm.NORTH_FROM_LATITUDE
    region = asked.region or ("north" if is_north else "centre_south")
    feeders, on_transformer = ([every[feeder.name] for feeder in listed] for listed in (feeders, on_transformer))
    return feeders, Inputs(asked, as_applicant.has_place, region, applicants, neighbours, on_transformer)


def _applicant(context: Context) -> tuple[ConnectionSettings, Applicant]:
    """The section with what it leaves out taken from [fr.applicant], and the same plant in that form."""
    asked, other = context.settings(ConnectionSettings), context.settings(FrSettings).applicant
    series_kw = asked.kw
    if other is not None:
        keys = [key for key in ("id", "kw", "technology", "power_factor", "latitude") if getattr(asked, key) is None]
        if all(getattr(asked, key) is None for key in PLACE_KEYS):
            keys += PLACE_KEYS
        if not asked.has_output and asked.technology in (None, other.technology or asked.technology):
            keys += OUTPUT_KEYS
            series_kw = other.kw
        asked = asked.model_copy(update={key: getattr(other, key) for key in keys})
    shared = {key: getattr(asked, key) for key in (*PLACE_KEYS, *OUTPUT_KEYS, "latitude", "technology")}
    if not asked.has_output:
        shared["shape"] = "flat"  # `Describer` gives it another
    return asked, Applicant(id=asked.id or UNNAMED, kw=series_kw or asked.kw or 1000, siting=True, **shared)


def _read_as_in_fr(
    context: Context, asked: ConnectionSettings, applicant: Applicant, feeders: list[Feeder]
) -> FrInputs:
    """The plant's place and output, the exclusions and [fr.plants] mean what they mean in the FR."""
    settings = context.settings(FrSettings).model_copy(update={"applicant": applicant, "depth": "mv"})
    names = [*(feeder.name for feeder in feeders), *context.data.layers()["sources"]["id"]]
    exclusions = read_exclusions(context, names)
    apart = replace(context, data=context.data.with_own_findings())
    try:
        return read_inputs(apart, settings, feeders, exclusions)
    finally:
        # Its findings name the other section, and the shape that only held the place of the plant's own.
        unsaid = {
            applicant_messages.NOT_THREE_PHASE.code,
            *[applicant_messages.STATED_SHAPE.code] * (not asked.has_output),
        }
        said = {(finding.code, finding.message) for finding in context.findings}
        context.findings.extend(
            finding._replace(
                layer="connection" if finding.layer == "fr" else finding.layer,
                **{
                    field: getattr(finding, field).replace("fr.applicant", "connection")
                    for field in ("id", "message", "message_es")
                },
            )
            for finding in apart.findings
            if finding.code not in unsaid and (finding.code, finding.message) not in said
        )


def _on_transformer(
    asked: ConnectionSettings, studied: list[Feeder], every: dict[str, Feeder], findings: Findings
) -> list[Feeder]:
    if asked.substation is None:
        return []
    key, names = "connection.substation", asked.substation.feeders
    if len(studied) > 1 and not names:
        findings.add(messages.WHICH_SUBSTATION, "study", key)
    elif len(every) > 1 and not names:
        findings.add(messages.ALONE_ON_TRANSFORMER, "study", key)
    known = [name for name in names if check_name(name, every, fr_messages.FEEDER, f"{key}.feeders", findings)]
    # The applicant's own feeder is on it, whether or not it is listed.
    known += [feeder.name for feeder in studied if len(studied) == 1]
    return [every[name] for name in sorted(set(known))]


def _middle(context: Context, asked: ConnectionSettings) -> tuple[float | None, float | None]:
    """The latitude and longitude of the plant, or else of the network."""
    places = context.data.places("mv").dropna()
    if asked.latitude is not None or places.empty or places.crs is None:
        return asked.latitude, asked.longitude
    point = places.iloc[[int(np.argsort(places.y.to_numpy())[len(places) // 2])]].to_crs(4326).iloc[0]
    return point.y, point.x


def _check_records(feeder: Feeder, neighbours: Neighbours, findings: Findings) -> None:
    days = normal_hours(feeder, neighbours).sum() / 24
    if not days:
        findings.add(messages.NO_HOURS, "connection", feeder.name)
    elif not np.isfinite(feeder.head.p_kw).any():
        findings.add(messages.NO_RECORDS, "connection", feeder.name)
    elif days < _LEAST_SHARE_OF_RECORDS * norm.RECORD_YEARS * 365:
        findings.add(messages.SHORT_RECORDS, "connection", feeder.name, days=days)


def _check_network(feeder: Feeder, findings: Findings) -> None:
    net = feeder.net
    for table in _UNMODELLED:
        if table in net and net[table]["in_service"].any():
            findings.add(
                messages.UNMODELLED, "network", table=table, ids=some_of(net[table]["name"][net[table]["in_service"]])
            )

    volts = net["ext_grid"]["bus"].map(net["bus"]["v_base_v"])
    for source in source_impedances(net).assign(volts=volts).to_dict("records"):
        fault_ka = source["volts"] / abs(source["z1"]) / 1000
        remarks = {
            messages.NO_FAULT_LEVEL: np.isnan(fault_ka),
            messages.FAULT_LEVEL_UNUSUAL: fault_ka < _USUAL_FAULT_KA[0]
            or (source["is_level"] and fault_ka > _USUAL_FAULT_KA[1]),
            messages.ANGLE_ASSUMED: source["angle_assumed"],
            messages.EARTHING_ASSUMED: source["earthing_assumed"],
            messages.FAULT_LEVELS_DISAGREE: (source["z0"] * np.conj(source["z1"])).real <= 0,
        }
        for kind in [kind for kind, holds in remarks.items() if holds]:
            findings.add(kind, "connection", feeder.name, source=source["name"], ka=fault_ka)


def _check_ratings(feeder: Feeder, findings: Findings) -> None:
    """A rating in the wrong unit would pass any plant, or none."""
    line, trafo, switch, source = (feeder.net[table] for table in ("line", "trafo", "switch", "ext_grid"))
    line = line[line["in_service"] & (line["level"] == "mv")]
    regulator = trafo[trafo["in_service"] & (trafo["kind"] == "regulator")]
    switch = switch[switch["closed"]]

    def by_name(frame: pd.DataFrame, column: str) -> pd.Series:
        return given(frame, column).set_axis(frame["name"])

    ratings = {
        "max_a": pd.concat([1000 * by_name(line, "max_i_ka"), by_name(regulator, "max_a")]),
        "rated_a": by_name(switch[~is_fuse(switch)], "rated_a"),
        "breaking_ka": pd.concat([by_name(source, "breaking_ka"), by_name(switch, "breaking_ka")]),
    }
    if unrated := sorted(ratings["max_a"].index[ratings["max_a"].isna()]):
        findings.add(messages.UNRATED, "connection", feeder.name, count=len(unrated), ids=some_of(unrated))
    for column, (least, most, unit) in _USUAL_RATINGS.items():
        values = ratings[column].dropna().sort_index()
        if len(odd := values[~values.between(least, most)]):
            said = {"column": column, "value": odd.iloc[0], "least": least, "most": most, "unit": unit}
            findings.add(messages.RATING_UNUSUAL, "connection", feeder.name, ids=some_of(list(odd.index)), **said)
