"""The `[losses]` section."""

from gridloss.formulas import METER_W
from gridloss.settings.base import NotNegative, Section


class LossesSettings(Section):
    meter_w: NotNegative = METER_W
    ranges: bool = False


SETTINGS = LossesSettings
