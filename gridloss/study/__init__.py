"""The study file: every section as typed settings, and its scenarios."""

from gridloss.study.load import load_study, study_from_dict
from gridloss.study.model import Study, analyses_in, section_of
