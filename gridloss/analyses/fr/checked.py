"""The stable functions: each checks its arguments as the command does, and calls the method."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridloss.analyses.fr import matrix_messages
from gridloss.analyses.fr.columns import MATRIX
from gridloss.analyses.fr.inputs.matrix import matrices_in_table
from gridloss.analyses.fr.inputs.matrix_block import GREATEST_FR, LEAST_FR
from gridloss.analyses.fr.method import refer, remarks
from gridloss.analyses.fr.method import windows as matrices
from gridloss.analyses.fr.method.windows import WINDOWS, Grid, Intervals
from gridloss.analyses.fr.settings import DemandDefinition, MatrixSource
from gridloss.columns.measurements import TIME
from gridloss.columns.spec import Column, InputTable
from gridloss.findings import Kind
from gridloss.read.arguments import Arguments, documented_by
from gridloss.text import Text, some_of

AVERAGED = Kind(
    "series_averaged",
    "repaired",
    "It has several values in an hour, and their mean stands for the hour.",
    "Tiene varios valores en una hora, y su media representa a esa hora.",
)
NOT_HOURLY = Kind(
    "series_not_hourly",
    "warning",
    "Its values are {hours:g} hours apart or more, and each counts for one hour alone. Give a value for every hour.",
    "Sus valores distan {hours:g} horas o más, y cada uno cuenta por una sola hora. Indique un valor para cada hora.",
)
NEVER_POSITIVE = Kind(
    "series_never_positive",
    "warning",
    "It is never above zero, so it injects nothing. If its meter counts an injection as negative, change its sign.",
    "Nunca es mayor que cero, así que no inyecta nada. Si su medidor da la inyección como negativa, cambie su signo.",
)
OTHER_MONTHS = Kind(
    "series_zones_differ",
    "warning",
    "Its time zone, {own}, puts some hours in another month. The months are those of `hourly`, in {zone}. "
    "Convert both to the zone of the settlement with `tz_convert`.",
    "Su zona horaria, {own}, deja algunas horas en otro mes. Los meses son los de `hourly`, en {zone}. "
    "Convierta ambos a la zona de la liquidación con `tz_convert`.",
)
_FR = replace(MATRIX["fr"], low=LEAST_FR, high=GREATEST_FR)
_HOURLY = InputTable("hourly", "Each hour's factor", (TIME, MATRIX["feeder"], _FR), one_of=(("fr",),))
_VALUE = Column("value", "number", "A power or a price")
_TIMED = InputTable("series", "Values by time", (TIME, _VALUE))
_NUMBERED = InputTable("series", "Values by the number of their hour", (_VALUE,))
_HOUR = pd.Timedelta(hours=1)
_NOT_A_HUNDRED = Text("A matrix has 100 factors, not {count}", "Una matriz tiene 100 factores, no {count}")
_NOT_FLAT = Text(
    "Give the 100 factors in one list: IG1 with ID1 to ID10, then IG2, and so on. That is numpy.ravel(fr) if each row "
    "is an interval of generation, or numpy.ravel(fr, order='F') if each is one of demand",
    "Entregue los 100 factores en una sola lista: IG1 con ID1 a ID10, luego IG2, etc. Es numpy.ravel(fr) si cada fila "
    "es un intervalo de generación, o numpy.ravel(fr, order='F') si es uno de demanda",
)
_OUT_OF_ORDER = Text(
    "Its index is out of order, so each value's window is in doubt. Use .sort_index() if the index numbers the "
    "windows, or .to_numpy() if the values are already in the windows' order",
    "Su índice está desordenado, y la ventana de cada valor queda en duda. Use .sort_index() si el índice numera las "
    "ventanas, o .to_numpy() si los valores ya siguen el orden de las ventanas",
)
_UNPAIRED = Text(
    "Give a demand for each generation, or one for all. Their shapes are {generation} and {demand}",
    "Entregue una demanda por cada generación, o una para todas. Sus dimensiones son {generation} y {demand}",
)
_LEAST_FIRST = Text("Give the least power first, and then the greatest", "Indique la potencia mínima y luego la máxima")
_ONE_FEEDER = Text(
    "It holds the matrices of {count} feeders: choose one feeder's rows",
    "Contiene las matrices de {count} alimentadores: elija las filas de uno",
)
_NOT_A_MATRIX = Text(
    "Give an FrMatrix. FrMatrix.from_table makes one from a table",
    "Entregue un FrMatrix. FrMatrix.from_table lo crea desde una tabla",
)
_NOT_BY_TIME = Text("Give values with the hours as their index", "Entregue valores con las horas como índice")
_MIXED_TIMES = Text(
    "Give all their times with a time zone, or all without one", "Entregue todas sus horas con zona horaria, o ninguna"
)
_NO_SUCH_PLANT = Text(
    "`injections_kw` has no column {names}. It has: {known}",
    "`injections_kw` no tiene la columna {names}. Tiene: {known}",
)


@documented_by(matrices.FrMatrix)
@dataclass(frozen=True)
class FrMatrix(matrices.FrMatrix):
    # Repeated here, since what is stable is listed from the class itself.
    demand_definition: str = matrices.FrMatrix.demand_definition
    plants: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        given = Arguments()
        _check_by_window(given, fr=self.fr)
        factors = given.arrays(_FR, fr=self.fr)["fr"].to_numpy()
        definition = given.value("demand_definition", self.demand_definition, DemandDefinition)
        plants = given.value("plants", self.plants, tuple[str, ...] | None)
        limits = given.value("grid", self.grid, tuple[tuple[float, float], tuple[float, float]])
        given.refuse_if_errors()
        if len(factors) != WINDOWS:
            given.wrong("fr", _NOT_A_HUNDRED.fill(count=len(factors)))
        if any(low > high for low, high in limits):
            given.wrong("grid", _LEAST_FIRST)
        given.refuse_if_errors()
        grid = Grid(*(Intervals(*pair) for pair in limits))
        # The class is frozen.
        self.__dict__.update(fr=factors, grid=grid, demand_definition=definition, plants=plants)

    @classmethod
    @documented_by(matrices.FrMatrix.from_table)
    def from_table(cls, windows: pd.DataFrame) -> "FrMatrix":
        given = Arguments()
        windows = given.table("windows", windows, MATRIX)
        if (count := windows["feeder"].nunique(dropna=False)) > 1:
            given.wrong("windows", _ONE_FEEDER.fill(count=count))
        given.refuse_if_errors()
        stored = matrices_in_table(windows, MatrixSource.model_construct(), given.findings)
        given.refuse_if_errors()
        matrix = stored[0]
        grid = Grid(Intervals(*matrix.generation_kw), Intervals(*matrix.demand_kw))
        return cls(matrix.feeder or "", grid, matrix.fr.ravel(), matrix.demand or cls.demand_definition, matrix.plants)

    @documented_by(matrices.FrMatrix.to_table)
    def to_table(self, **columns: ArrayLike) -> pd.DataFrame:
        _check_by_window(Arguments(), **columns)
        return super().to_table(**columns)

    @documented_by(matrices.FrMatrix.look_up)
    def look_up(self, generation_kw: ArrayLike, demand_kw: ArrayLike) -> np.ndarray:
        given = Arguments()
        powers = given.aligned(generation_kw=generation_kw, demand_kw=demand_kw)
        generation, demand = (_numbers(name, values, given) for name, values in powers.items())
        try:
            np.broadcast_shapes(generation.shape, demand.shape)
        except ValueError:
            given.wrong(", ".join(powers), _UNPAIRED.fill(generation=str(generation.shape), demand=str(demand.shape)))
        given.refuse_if_errors()
        return super().look_up(generation, demand)


@documented_by(matrices.compare_matrices)
def compare_matrices(published: matrices.FrMatrix, ours: matrices.FrMatrix) -> pd.DataFrame:
    given = Arguments()
    _check_matrices(given, published=published, ours=ours)
    given.refuse_if_errors()
    remarks.remark_on_limits(published, ours, given.findings)
    return matrices.compare_matrices(published, ours)


@documented_by(refer.apply_matrix)
def apply_matrix(
    matrix: matrices.FrMatrix, head_kw: pd.Series, generation_kw: pd.Series, injecting: pd.Series | None = None
) -> pd.DataFrame:
    given = Arguments()
    _check_matrices(given, matrix=matrix)
    head_kw = _by_hour("head_kw", head_kw, given)
    generation_kw = _by_hour("generation_kw", generation_kw, given)
    if injecting is not None:
        injecting = _by_hour("injecting", injecting.astype(float), given) > 0
    _check_zones(given, head_kw=head_kw, generation_kw=generation_kw, injecting=injecting)
    given.refuse_if_errors()
    if injecting is None and generation_kw.min() < 0 and generation_kw.max() <= 0:
        given.findings.add(NEVER_POSITIVE, "generation_kw")
    hourly = refer.apply_matrix(matrix, head_kw, _in_zone_of(head_kw.index, generation_kw), injecting)
    unreferred_kwh = hourly["generation_kw"][hourly["fr"].isna()].clip(lower=0).sum()
    if unreferred_kwh > 0:
        given.findings.add(matrix_messages.UNREFERRED, "fr", matrix.feeder, kwh=unreferred_kwh)
    remarks.remark_on_hours(matrix, hourly, given.findings)
    return hourly


@documented_by(refer.referred_energy)
def referred_energy(
    hourly: pd.DataFrame,
    injections_kw: pd.DataFrame,
    at_unity: Collection[str] = (),
    price_per_mwh: pd.Series | None = None,
) -> pd.DataFrame:
    given = Arguments()
    hourly = given.each_once(
        "hourly", given.table("hourly", hourly, _HOURLY, keep_totals=True)[_HOURLY.names], ["time"]
    )
    injections_kw = pd.DataFrame(injections_kw)
    if hourly.empty or injections_kw.empty or pd.api.types.is_numeric_dtype(injections_kw.index):
        given.wrong("hourly" if hourly.empty else "injections_kw", _NOT_BY_TIME)
    given.refuse_if_errors()
    outputs = [_by_hour(f"injections_kw[{plant!r}]", kw, given).rename(plant) for plant, kw in injections_kw.items()]
    if price_per_mwh is not None:
        price_per_mwh = _by_hour("price_per_mwh", price_per_mwh, given)
    at_unity = [at_unity] if isinstance(at_unity, str) else list(at_unity)
    if unknown := [plant for plant in at_unity if plant not in injections_kw]:
        given.wrong("at_unity", _NO_SUCH_PLANT.fill(names=some_of(unknown), known=some_of(injections_kw, 20)))
    _check_zones(given, hourly=hourly.set_index("time"), injections_kw=outputs[0], price_per_mwh=price_per_mwh)
    given.refuse_if_errors()

    shortest = outputs[0].index.to_series().diff().min()
    if shortest > _HOUR:
        given.findings.add(NOT_HOURLY, "injections_kw", hours=shortest / _HOUR)
    never_positive = [kw.name for kw in outputs if kw.max() <= 0]
    given.findings.add_each(NEVER_POSITIVE, "injections_kw", never_positive)
    as_given = pd.concat(outputs, axis=1)
    remarks.remark_on_draws(as_given.drop(columns=never_positive), given.findings)
    injections_kw = _in_zone_of(pd.Index(hourly["time"]), as_given)
    if (injections_kw.index.month != as_given.index.month).any():
        given.findings.add(OTHER_MONTHS, "injections_kw", own=str(as_given.index.tz), zone=str(injections_kw.index.tz))
    referred = refer.referred_energy(hourly, injections_kw, at_unity, price_per_mwh)
    remarks.remark_on_energy(hourly["feeder"].iloc[0] or "", referred, given.findings)
    return referred


def _check_matrices(given: Arguments, **named: object) -> None:
    for name, matrix in named.items():
        if not isinstance(matrix, matrices.FrMatrix):
            given.wrong(name, _NOT_A_MATRIX)


def _check_by_window(given: Arguments, **named: Any) -> None:
    """The numbers in a Series' index may be its windows, or the rows of a table that was then sorted by window."""
    for name, values in named.items():
        if np.ndim(np.asarray(values, object)) > 1:
            given.wrong(name, _NOT_FLAT)
        elif isinstance(values, pd.Series) and _is_shuffled(values.index):
            given.wrong(name, _OUT_OF_ORDER)
    given.refuse_if_errors()


def _is_shuffled(index: pd.Index) -> bool:
    return not index.is_monotonic_increasing and all(map(pd.api.types.is_numeric_dtype, index.to_frame().dtypes))


def _in_zone_of(times: pd.Index, values: Any) -> Any:
    zone = getattr(times, "tz", None)
    return values.tz_convert(zone) if zone and len(values) else values


def _check_zones(given: Arguments, **named: pd.Series | pd.DataFrame | None) -> None:
    """A time with a zone never equals one without, so no hour would find its match."""
    indexes = {name: values.index for name, values in named.items() if values is not None and len(values)}
    if len({getattr(index, "tz", None) is None for index in indexes.values()}) > 1:
        given.wrong(", ".join(indexes), _MIXED_TIMES)


def _numbers(name: str, values: Any, given: Arguments) -> np.ndarray:
    """Powers of any shape, one alone too."""
    array = np.asarray(values)
    if array.dtype.kind in "fiu":
        return array
    read = given.table(name, pd.DataFrame({"value": array.ravel()}), _NUMBERED, keep_totals=True)
    given.refuse_if_errors()
    return read["value"].to_numpy().reshape(array.shape)


def _by_hour(name: str, series: Any, given: Arguments) -> pd.Series:
    """One number for each hour, in order. An index of numbers stands for hours as it is."""
    if not isinstance(series, pd.Series):
        given.wrong(name, _NOT_BY_TIME)
        return pd.Series(dtype=float)
    is_numbered = pd.api.types.is_numeric_dtype(series.index)
    table = _NUMBERED if is_numbered else _TIMED
    rows = given.table(name, pd.DataFrame({"time": series.index, "value": series.array}), table, keep_totals=True)
    values = given.each_once(name, rows, ["time"]).set_index("time")["value"].sort_index()
    if not is_numbered and values.index.to_series().diff().min() < _HOUR:
        given.findings.add(AVERAGED, name)
        return values.resample("h").mean()
    return values
