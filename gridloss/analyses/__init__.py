"""The analyses: one package for each section of a study, and one line for each in `gridloss.registry`."""
