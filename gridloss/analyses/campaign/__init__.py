"""`[campaign]`: tariff factors, their errors and load curves, from the readings of a sample of customers."""

from typing import TYPE_CHECKING

from gridloss.analyses.stable import on_first_use

if TYPE_CHECKING:
    from gridloss.analyses.campaign.checked import analyse_campaign, combined_ratio
    from gridloss.analyses.campaign.settings import CampaignRules

__all__ = ["CampaignRules", "analyse_campaign", "combined_ratio"]
__getattr__, __dir__ = on_first_use(__name__)
