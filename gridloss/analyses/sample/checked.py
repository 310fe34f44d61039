"""The stable functions: each checks its arguments as the command does, and calls the method."""

import math
from collections.abc import Collection
from datetime import date
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field, PositiveInt

from gridloss.analyses.sample.columns import EARLIER, FRAME, RECORDERS, WGS84
from gridloss.analyses.sample.method import design, draw
from gridloss.analyses.sample.method import plan as planning
from gridloss.analyses.sample.method import size as sizing
from gridloss.analyses.sample.method import strata as stratifying
from gridloss.analyses.sample.settings import SampleCategory, SamplePlan
from gridloss.columns.spec import Column, InputTable
from gridloss.findings import Findings, Kind
from gridloss.read.arguments import Arguments, documented_by, with_empty_cells
from gridloss.settings.base import Confidence, NotNegative, Probability
from gridloss.text import Text

VARIATION_IN_PERCENT = Kind(
    "sample_variation_implausible",
    "warning",
    "{value:g} means a deviation of {value:g} times the mean. If it is a percentage, give {share:g}.",
    "{value:g} significa una desviación de {value:g} veces la media. Si es un porcentaje, indique {share:g}.",
)
# Within strata, the coefficient of variation of bills is near 1 or below.
_MOST_VARIATION = 5
_Population = Annotated[float, Field(ge=1)]
_VALUES = Column("values", "number", "Each customer's mean monthly energy, or demand", required=True)
_POPULATIONS = Column("populations", "number", "Customers in each stratum", required=True, low=0, whole=True)
_CUSTOMER = Column("customer", "text", "The customer's id", required=True)
_FREQUENCIES = InputTable(
    "frequencies",
    "Customers by class of consumption",
    (
        Column("lower", "number", "The class holds the values above this", required=True),
        Column("upper", "number", "... and up to this", required=True),
        Column("f", "number", "Customers in the class", required=True, low=0),
    ),
)
_NOBODY = Text("It counts no customer", "No cuenta ningún usuario")
_NOT_CLASSES = Text(
    "Each class must have `lower` below `upper`, and overlap no other. The one from {lower:g} to {upper:g} does not",
    "Cada clase debe tener `lower` menor que `upper`, sin superponerse a otra. La de {lower:g} a {upper:g} no cumple",
)


@documented_by(planning.draw_sample)
def draw_sample(
    frame: pd.DataFrame,
    plan: SamplePlan | None = None,
    findings: Findings | None = None,
    *,
    factor_confidence: float = 0.90,
    factor_precision: float = 0.10,
    holidays: Collection[date] = (),
    recorders: pd.DataFrame | None = None,
    earlier: pd.DataFrame | None = None,
) -> dict[str, pd.DataFrame]:
    given = Arguments(findings)
    if getattr(frame, "active_geometry_name", None) and frame.crs:
        points = frame.representative_point().to_crs(WGS84)
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name)).assign(
            longitude=points.x, latitude=points.y
        )
    frame = given.table("frame", frame, with_empty_cells(FRAME))
    holidays = given.value("holidays", holidays, tuple[date, ...])
    if recorders is not None:
        recorders = given.table("recorders", recorders, RECORDERS)
    if earlier is not None:
        earlier = given.table("earlier", earlier, EARLIER)
    plan = given.value("plan", plan or {}, SamplePlan)
    confidence = given.value("factor_confidence", factor_confidence, Confidence)
    precision = given.value("factor_precision", factor_precision, Probability)
    given.refuse_if_errors()
    return planning.draw_sample(
        frame,
        plan,
        given.findings,
        factor_confidence=confidence,
        factor_precision=precision,
        holidays=holidays,
        recorders=recorders,
        earlier=earlier,
    )


@documented_by(design.design_sample)
def design_sample(
    values: np.ndarray,
    rules: SampleCategory | None = None,
    confidence: float = 0.95,
    precision: float = 0.05,
    min_fall: float = 0.15,
) -> design.Design:
    given = Arguments()
    values = given.arrays(_VALUES, values=values)["values"].to_numpy()
    rules = given.value("rules", rules or {}, SampleCategory)
    plan = given.keys(SamplePlan, confidence=confidence, precision=precision, min_fall=min_fall)
    given.refuse_if_errors()
    return design.design_sample(values, rules, plan.confidence, plan.precision, plan.min_fall)


@documented_by(stratifying.dalenius_hodges)
def dalenius_hodges(frequencies: pd.DataFrame, strata: int) -> list[float]:
    given = Arguments()
    classes = given.table("frequencies", frequencies, _FREQUENCIES, keep_totals=True).sort_values("lower")
    strata = given.value("strata", strata, PositiveInt)
    given.refuse_if_errors()
    overlaps = classes["lower"].round(9) < classes["upper"].round(9).shift()
    for row in classes[overlaps | (classes["lower"] >= classes["upper"])].head(1).itertuples():
        given.wrong("frequencies", _NOT_CLASSES.fill(lower=row.lower, upper=row.upper))
    if not classes["f"].any():
        given.wrong("frequencies", _NOBODY)
    given.refuse_if_errors()
    return stratifying.dalenius_hodges(classes, strata)


@documented_by(sizing.sample_size)
def sample_size(variation: float, population: int, confidence: float = 0.95, precision: float = 0.05) -> float:
    given = Arguments()
    # A mean of zero makes the variation infinite, and the sample a census.
    if variation != math.inf:
        variation = given.value("variation", variation, NotNegative)
    if population != math.inf:
        population = given.value("population", population, _Population)
    plan = given.keys(SamplePlan, confidence=confidence, precision=precision)
    given.refuse_if_errors()
    if _MOST_VARIATION < variation < math.inf:
        given.findings.add(VARIATION_IN_PERCENT, "variation", value=variation, share=variation / 100)
    return sizing.sample_size(variation, population, plan.confidence, plan.precision)


@documented_by(sizing.allocate)
def allocate(size: float, populations: np.ndarray) -> np.ndarray:
    given = Arguments()
    size = given.value("size", size, NotNegative)
    populations = given.arrays(_POPULATIONS, populations=populations)["populations"].to_numpy()
    given.refuse_if_errors()
    if not populations.any():
        given.wrong("populations", _NOBODY)
    given.refuse_if_errors()
    return sizing.allocate(size, populations)


@documented_by(draw.ticket)
def ticket(seed: int, customer: str) -> str:
    given = Arguments()
    seed = given.value("seed", seed, int)
    # An auditor calls this for a million ids. The readers change only those with a point, a space or other signs.
    if not (isinstance(customer, str | int) and str(customer).replace("-", "").isalnum()):
        customer = given.arrays(_CUSTOMER, customer=[customer])["customer"].squeeze()
    given.refuse_if_errors()
    return draw.ticket(seed, customer)
