"""`[sample]` as a step of a run."""

from gridloss.analyses.campaign.settings import CampaignSettings
from gridloss.analyses.sample.columns import FRAME
from gridloss.analyses.sample.method.plan import draw_sample
from gridloss.analyses.sample.settings import SampleSettings
from gridloss.output import Figure, StepOutput
from gridloss.running.context import Context
from gridloss.running.memo import call
from gridloss.running.step import Step
from gridloss.running.tables import table_of
from gridloss.text import Text


def run(context: Context) -> StepOutput:
    settings = context.settings(SampleSettings)
    campaign = context.settings(CampaignSettings)
    frame = table_of(context.study, settings.frame, FRAME)
    context.data.value(frame)
    context.findings.refuse_if_errors()
    tables = context.data.value(
        call(draw_sample, frame, settings, factor_confidence=campaign.confidence, factor_precision=campaign.precision)
    )
    figures = [
        Figure("sample_population", Text("Customers in the frame", "Usuarios en el marco"), len(tables["frame_clean"])),
        Figure("sample_size", Text("Customers to measure", "Usuarios por medir"), int(tables["strata"]["size"].sum())),
    ]
    return StepOutput(tables, figures=figures)


STEPS = (
    Step(
        analysis="sample",
        title=Text("Drawing the sample", "Sorteando la muestra"),
        # What there is to say about a frame only shows once it is stratified.
        check=run,
        run=run,
        gives=("sample", "strata"),
    ),
)
