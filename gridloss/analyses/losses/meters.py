"""What each LV meter consumes."""

import numpy as np

from gridloss.analyses.losses.method.feeder import has_lv_meter
from gridloss.analyses.losses.settings import LossesSettings
from gridloss.demand.meters import meter_watts
from gridloss.read.models.opendss import is_opendss
from gridloss.running.context import Context
from gridloss.settings.meters import MeterWatts
from gridloss.study import Study


def meter_w_of(study: Study, settings: LossesSettings) -> MeterWatts:
    """An OpenDSS load may be any number of customers, so it has no meter unless the study says so."""
    path = study.network.path if study.network else None
    if path and is_opendss(path) and "meter_w" not in settings.model_fields_set:
        return 0.0
    return settings.meter_w


def meter_w_by_feeder(context: Context) -> float | dict[str, float]:
    """One figure for all, or the mean on each feeder."""
    meter_w = meter_w_of(context.study, context.settings(LossesSettings))
    if isinstance(meter_w, int | float):
        return meter_w
    customers = context.data.layers()["customers"]
    watts = meter_watts(customers, meter_w, context.findings)
    watts.index = customers["id"][watts.index]
    means = {}
    for feeder in context.data.feeders():
        load = feeder.net["load"]
        means[feeder.name] = float(np.nan_to_num(load["name"][has_lv_meter(load)].map(watts).mean()))
    return means
