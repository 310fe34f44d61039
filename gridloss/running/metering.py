"""How a study's meters below the head are read, placed and matched."""

from dataclasses import replace

from gridloss.demand.calendar import Calendar
from gridloss.demand.feeder import Feeder, with_series_on_disk
from gridloss.demand.metering.placing import Meters, find_elements
from gridloss.demand.metering.readings import readings_by_meter
from gridloss.demand.on_disk import FeederStore
from gridloss.findings import Findings
from gridloss.flow.meter_matching import matched_to_meters
from gridloss.read.network_meters import read_network_meters
from gridloss.running.memo import Call, call
from gridloss.running.network import all_layers_of, joined_layers_of, net_of, network_of
from gridloss.settings.network import Depth
from gridloss.study import Study


def has_network_meters(study: Study) -> bool:
    """A scenario that holds its loads has none: they were read on another network."""
    return study.measurements.network_meters is not None and not study.demand.hold


def meters_of(study: Study, calendar: Call[Calendar], depth: Depth | None) -> Call[Meters] | None:
    if not has_network_meters(study):
        return None
    tables = call(read_network_meters, study.measurements.network_meters, timezone=study.timezone)
    readings = replace(call(readings_by_meter, tables, calendar), needs_sound_input=True)
    network = (all_layers_of(study), joined_layers_of(study, depth), net_of(study, depth))
    return call(find_elements, readings, *network, has_transformers=(depth or network_of(study).depth) != "mv")


def matched_to_their_meters(feeders: list[Feeder], findings: Findings) -> list[Feeder]:
    store = FeederStore()
    return [with_series_on_disk(matched_to_meters(feeder, findings), store) for feeder in feeders]
