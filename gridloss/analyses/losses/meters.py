"""What each LV meter consumes."""

from gridloss.analyses.losses.settings import LossesSettings
from gridloss.read.models.opendss import is_opendss
from gridloss.study import Study


def meter_w_of(study: Study, settings: LossesSettings) -> float:
    """An OpenDSS load may be any number of customers, so it has no meter unless the study says so."""
    path = study.network.path if study.network else None
    if path and is_opendss(path) and "meter_w" not in settings.model_fields_set:
        return 0.0
    return settings.meter_w
