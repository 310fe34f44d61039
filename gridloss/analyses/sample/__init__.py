"""`[sample]`: the stratified sample of a load characterisation study, drawn from the billing file."""

from gridloss.analyses.sample.method.design import design_sample
from gridloss.analyses.sample.method.draw import ticket
from gridloss.analyses.sample.method.plan import draw_sample
from gridloss.analyses.sample.method.size import allocate, sample_size
from gridloss.analyses.sample.method.strata import dalenius_hodges
from gridloss.analyses.sample.settings import SamplePlan

__all__ = ["SamplePlan", "allocate", "dalenius_hodges", "design_sample", "draw_sample", "sample_size", "ticket"]
