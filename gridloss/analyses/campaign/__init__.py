"""`[campaign]`: tariff factors, their errors and load curves, from the readings of a sample of customers."""

from gridloss.analyses.campaign.checked import analyse_campaign, combined_ratio
from gridloss.analyses.campaign.settings import CampaignRules

__all__ = ["CampaignRules", "analyse_campaign", "combined_ratio"]
