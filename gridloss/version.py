"""The release, and the version of each format that gridloss defines."""

__version__ = "0.1.0"

STUDY_FORMAT = 1
NETWORK_FORMAT = 1
FORMAT_KEY = "gridloss_format"  # where a saved network states its format
RESULTS_FORMAT = 1
