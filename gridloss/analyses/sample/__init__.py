"""`[sample]`: the stratified sample of a load characterisation study, drawn from the billing file."""

from typing import TYPE_CHECKING

from gridloss.analyses.stable import on_first_use

if TYPE_CHECKING:
    from gridloss.analyses.sample.checked import (
        allocate,
        dalenius_hodges,
        design_sample,
        draw_sample,
        sample_size,
        ticket,
    )
    from gridloss.analyses.sample.settings import SamplePlan

__all__ = ["SamplePlan", "allocate", "dalenius_hodges", "design_sample", "draw_sample", "sample_size", "ticket"]
__getattr__, __dir__ = on_first_use(__name__)
