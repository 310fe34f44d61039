"""The `[losses]` section."""

from gridloss.formulas import METER_W
from gridloss.settings.base import Section
from gridloss.settings.meters import MeterWatts


class LossesSettings(Section):
    meter_w: MeterWatts = METER_W
    ranges: bool = False


SETTINGS = LossesSettings
