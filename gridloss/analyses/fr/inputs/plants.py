"""Reads what `[fr]` adds to the study's feeders: exclusions, projected output, and the applicant."""

from collections.abc import Collection, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.analyses.fr import applicant_messages, messages
from gridloss.analyses.fr.columns import OUTPUT
from gridloss.analyses.fr.inputs.names import check_name, nearest_names
from gridloss.analyses.fr.inputs.place import Site, bus_places, sites_of
from gridloss.analyses.fr.method import typical_year
from gridloss.analyses.fr.method.case import LEAST_PEAK, Asked, FrInputs, own_output
from gridloss.analyses.fr.method.plants import Plant, agreed_hours, kvar_per_kw, technology_of
from gridloss.analyses.fr.method.sites import mv_buses
from gridloss.analyses.fr.method.sun import HIGHEST_PLANT_FACTOR, solar_shape
from gridloss.analyses.fr.settings import Applicant, FrSettings, Output
from gridloss.columns.measurements import EXCLUSIONS
from gridloss.demand.feeder import Feeder
from gridloss.running.context import Context
from gridloss.text import some_of


def read_exclusions(
    context: Context, feeders: Collection[str], system_of: Mapping[str, str] | None = None
) -> pd.DataFrame | None:
    """`feeders` are all that the study could mean. A downstream feeder's exclusions are those of its system."""
    source = context.study.measurements.exclusions
    if source is None:
        return None
    spans = context.data.table(source, EXCLUSIONS)
    for name in sorted(set(spans["feeder"].dropna()).difference(feeders)):
        context.findings.add(messages.EXCLUSION_UNUSED, EXCLUSIONS.name, name, nearest=nearest_names(name, feeders))
    for span in spans[spans["end"] <= spans["start"]].itertuples():
        context.findings.add(messages.EXCLUSION_EMPTY, EXCLUSIONS.name, start=span.start, end=span.end)
    return spans.assign(feeder=[(system_of or {}).get(name, name) for name in spans["feeder"]])


def read_inputs(
    context: Context, settings: FrSettings, feeders: list[Feeder], exclusions: pd.DataFrame | None
) -> FrInputs:
    reader = _Reader(context, settings, feeders)
    projected = {}
    for name, own in settings.plants.items():
        if own.has_output and name in reader.generators:
            feeder, row = reader.generators[name]
            bus, kw = feeder.net["sgen"][["bus", "kw"]].iloc[row]
            projected[name] = reader.output(name, kw, own, Site(feeder, int(bus)))
    asked = reader.applicant(settings.applicant) if settings.applicant else {}
    return FrInputs(settings, exclusions, projected, asked)


class _Reader:
    def __init__(self, context: Context, settings: FrSettings, feeders: list[Feeder]) -> None:
        self.context, self.findings, self.settings, self.feeders = context, context.findings, settings, feeders
        self.generators = {
            str(name): (feeder, row) for feeder in feeders for row, name in enumerate(feeder.net["sgen"]["name"])
        }

    def applicant(self, asked: Applicant) -> dict[str, Asked]:
        if asked.id in self.generators:
            self.findings.add(applicant_messages.NAME_TAKEN, "study", "fr.applicant.id", name=asked.id)
        model = self.generators.get(asked.like or "")
        usual = model[0].net["sgen"]["technology"].iloc[model[1]] if model else asked.shape == "solar" and "solar"
        technology = technology_of(asked.technology or usual)
        found = {}
        for site in sites_of(self.context, asked, self.feeders):
            p_kw, q_kvar = self.output(asked.id, asked.kw, asked, site)
            agreed = agreed_hours(self.settings.plant(asked.id), site.feeder.calendar.time)
            plant = Plant(asked.id, -1, site.node, asked.kw, p_kw, q_kvar, technology, "applicant", agreed)
            found[site.feeder.name] = Asked(site.bus, plant)
        return found

    def output(self, name: str, kw: float, own: Output, site: Site) -> tuple[np.ndarray, np.ndarray]:
        """P and Q in each hour. Where the study's keys are wrong, a finding says so and they are flat."""
        time = site.feeder.calendar.time
        p_kw, q_kvar = np.full(len(time), float(kw)), np.zeros(len(time))
        if own.series is not None:
            p_kw, q_kvar = self._series(name, own, time) or (p_kw, q_kvar)
            highest = np.nanmax(p_kw, initial=0)
            if highest > 1.001 * kw:
                self.findings.add(messages.ABOVE_RATING, "fr", name, highest=highest, kw=kw)
            elif isinstance(own, Applicant) and 0 < highest < LEAST_PEAK * kw:
                self.findings.add(messages.FAR_BELOW_RATING, "fr", name, highest=highest, kw=kw)
        elif own.like is not None:
            models = {
                other: (feeder, row)
                for other, (feeder, row) in self.generators.items()
                if feeder.demand.of_generators([row]).any() and feeder.net["sgen"]["kw"].iloc[row] > 0
            }
            if check_name(own.like, models, messages.MEASURED_PLANT, f"{name}: like", self.findings):
                feeder, row = models[own.like]
                p_kw = own_output(feeder, row)[0] * kw / feeder.net["sgen"]["kw"].iloc[row]
        else:
            p_kw *= self._solar(name, own, site) if own.shape == "solar" else own.plant_factor or 1.0
            self.findings.add(applicant_messages.STATED_SHAPE, "fr", name, factor=p_kw.mean() / kw if kw else 0)
        return p_kw, q_kvar if own.power_factor is None else p_kw * kvar_per_kw(own.power_factor)

    def _series(self, name: str, own: Output, time: pd.DatetimeIndex) -> tuple[np.ndarray, np.ndarray] | None:
        assert own.series is not None
        source = own.series
        if own.typical_year:
            self.findings.add(applicant_messages.TYPICAL_YEAR, "fr", name)
            if source.timezone is None and (zone := typical_year.standard_time(time)):
                source = source.model_copy(update={"timezone": zone})
                self.findings.add(applicant_messages.STANDARD_TIME, "fr", name, zone=zone)
        rows = self.context.data.series(source, OUTPUT)
        names = rows["generator"].dropna().unique()
        if len(names) > 1 and name not in names:
            self.findings.add(applicant_messages.WHICH_SERIES, OUTPUT.name, name, names=some_of(names), name=name)
            return None
        rows = rows[rows["generator"] == name] if len(names) > 1 else rows
        hourly = rows.groupby("time")[["p_kw", "q_kvar"]].mean()
        hourly = typical_year.over_period(hourly, time) if own.typical_year else hourly.reindex(time)
        return hourly["p_kw"].to_numpy(), hourly["q_kvar"].fillna(0).to_numpy()

    def _solar(self, name: str, own: Output, site: Site) -> np.ndarray | float:
        if (own.plant_factor or 0) > HIGHEST_PLANT_FACTOR:
            self.findings.add(applicant_messages.SOLAR_FACTOR, "fr", name, most=HIGHEST_PLANT_FACTOR)
            return 1.0
        asked, places = self.settings.applicant, bus_places(self.context, mv_buses(site.feeder.net))
        latitude, longitude = (asked.latitude, asked.longitude) if asked else (None, None)
        if len(places) and places.crs:
            # The middle of the feeder, so that the shape is the same wherever on it the plant stands.
            middle = gpd.GeoSeries([shapely.box(*places.total_bounds).centroid], crs=places.crs).to_crs(4326).iloc[0]
            latitude, longitude = middle.y, middle.x
        if latitude is None:
            self.findings.add(applicant_messages.NO_LATITUDE, "fr", name)
            return 1.0
        return solar_shape(site.feeder.calendar.time, latitude, longitude, own.plant_factor)
