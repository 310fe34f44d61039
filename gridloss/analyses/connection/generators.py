"""Describes the applicant and a feeder's other generators as the study needs them, and says what it assumes."""

import re
from dataclasses import replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from gridloss.analyses.connection import messages
from gridloss.analyses.connection.method import norm
from gridloss.analyses.connection.method.case import Neighbours
from gridloss.analyses.connection.method.plants import Generator, block_hours
from gridloss.analyses.connection.settings import ConnectionSettings, Machine
from gridloss.analyses.fr.method.case import FrInputs, case_of, own_output
from gridloss.analyses.fr.method.plants import Plant, technology_of
from gridloss.analyses.fr.method.sun import solar_shape
from gridloss.columns.words import KNOWN_VALUES
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings
from gridloss.network.tree import bus_positions
from gridloss.text import some_of

_STORAGE = re.compile(r"\W*(bess|batter|bateri|storage|almacen|armazen)\w*")
_BLOCK = re.compile(r"B([1-6])(?:\s*(?:-|–|A|TO)\s*B([1-6]))?")
_BETWEEN_BLOCKS = re.compile(r"[\s,;+/Y]*")
# Santiago's, where the network has no coordinates.
_USUAL_LATITUDE = -33.5
_SOLAR_PLANT_FACTOR = 0.25
_LEAST_KW = 10


class Describer:
    """For one feeder. `place` is its latitude and longitude, where they are known."""

    def __init__(
        self, feeder: Feeder, fr: FrInputs, place: tuple[float | None, float | None], findings: Findings
    ) -> None:
        self.feeder, self.fr, self.place, self.findings = feeder, fr, place, findings
        self.clock = feeder.calendar.clock
        self._hour = self.clock.hour.to_numpy()
        self._recorded_solar: list[Generator] = []

    def neighbours(self) -> Neighbours:
        """The generators that are connected or expected: article 3-24. Call it before `applicant`."""
        table = self.feeder.net["sgen"].assign(at=bus_positions(self.feeder.net, "sgen")).reset_index(drop=True)
        table = table[table["in_service"]]
        as_in_fr = case_of(self.feeder, self.fr, Findings())
        ignored = [plant.row for plant in as_in_fr.left_out]
        described = [
            self._neighbour(int(row), cells) for row, cells in zip(table.index, table.to_dict("records"), strict=True)
        ]
        counts = [plant.row not in ignored and plant.stage not in ("applied", "withdrawn") for plant in described]
        if not all(counts):
            names = [plant.name for plant, counted in zip(described, counts, strict=True) if not counted]
            self.findings.add(messages.NOT_COUNTED, "generators", count=len(names), ids=some_of(names))
        kept = [plant for plant, counted in zip(described, counts, strict=True) if counted and plant.kw > 0]
        kept = [self._completed(plant, "generators") for plant in kept]
        recorded = self.feeder.recorded.get("sgen", {})
        solar = [plant for plant in kept if not plant.runs_at_night and not plant.netted]
        self._recorded_solar = [plant for plant in solar if plant.row in recorded]
        # The series of a plant that the study calls projected is a forecast, until it begins to run.
        forecast = {plant.row for plant in as_in_fr.plants} - {plant.row for plant in as_in_fr.running}
        ran = {plant.row for plant in described if plant.stage == "operating" and (plant.netted or plant.output.any())}
        ran |= set(recorded)
        generators = [self._with_output(plant, "generators") for plant in kept]
        return Neighbours(generators, sorted(ran - forecast), pd.notna(as_in_fr.notes))

    def applicant(self, asked: ConnectionSettings, bus: int, read: Plant) -> Generator:
        """`read` has its name, its technology and, if the study states one, its output."""
        kw = asked.kw or read.kw
        plant = Generator(
            name=read.name,
            row=-1,
            bus=bus,
            kw=kw,
            installed_kw=asked.installed_kw or kw,
            installed_kva=asked.installed_kva or 0.0,
            output=read.p_kw / read.kw if asked.has_output else np.zeros(len(self.clock)),
            power_factor=asked.power_factor or 1.0,
            technology=read.technology,
            machine=asked.machine or "",
            stage="applicant",
            storage=asked.storage,
            blocks=tuple(dict.fromkeys(asked.blocks)),
        )
        if kw < _LEAST_KW:
            self.findings.add(messages.TOO_SMALL, "connection", plant.name, kw=kw)
        plant = self._completed(plant, "connection")
        return plant if asked.has_output else self._with_output(plant, "connection")

    def _neighbour(self, row: int, cells: dict[Any, Any]) -> Generator:
        cells = {column: value for column, value in cells.items() if pd.notna(value)}
        name, kw = str(cells["name"]), float(cells.get("kw", 0))
        own = self.fr.settings.plant(name)
        stage = self._choice(name, cells, "stage", KNOWN_VALUES["stage"]) or (
            "approved" if own.projected else "operating"
        )
        p_kw = (self.fr.projected.get(name) or own_output(self.feeder, row))[0]
        netted = stage == "operating" and not cells["pmgd"] and kw <= norm.CUSTOMER_GENERATOR_KW
        # A model's saved power is no record. Added to the head's readings, it would raise the least demand.
        is_stated = name in self.fr.projected or row in self.feeder.recorded.get("sgen", {})
        if "p_mw" in cells and not is_stated and not netted and np.ptp(p_kw) == 0:
            p_kw = np.zeros(len(p_kw))
        allowed_kw = min(kw, own.congestion_kw or kw)
        return Generator(
            name=name,
            row=row,
            bus=cells["at"],
            kw=allowed_kw,
            installed_kw=float(cells.get("installed_kw") or kw),
            installed_kva=float(cells.get("installed_kva", 0)),
            output=p_kw / (allowed_kw or np.inf),
            power_factor=own.power_factor or cells.get("power_factor") or _saved_power_factor(cells),
            technology=technology_of(cells.get("technology")),
            machine=self._choice(name, cells, "machine", get_args(Machine)),
            stage=stage,
            storage=cells.get("storage_kw", 0) > 0,
            blocks=self._blocks(name, str(cells.get("blocks", ""))),
            netted=netted,
        )

    def _choice(self, name: str, cells: dict[str, Any], column: str, choices: tuple[str, ...]) -> str:
        value = cells.get(column, "")
        if value in ("", *choices):
            return str(value)
        self.findings.add(
            messages.UNKNOWN_VALUE, "generators", name, column=column, value=value, choices=", ".join(choices)
        )
        return choices[0]

    def _blocks(self, name: str, written: str) -> tuple[str, ...]:
        """From "B5 B6", or from a span such as "B5-B1"."""
        if not _BETWEEN_BLOCKS.fullmatch(_BLOCK.sub("", written.upper())):
            choices = ", ".join(norm.BLOCKS)
            self.findings.add(
                messages.UNKNOWN_VALUE, "generators", name, column="blocks", value=written, choices=choices
            )
        spans = [(int(first), int(last or first)) for first, last in _BLOCK.findall(written.upper())]
        return tuple(
            norm.BLOCKS[(first - 1 + step) % 6] for first, last in spans for step in range((last - first) % 6 + 1)
        )

    def _completed(self, plant: Generator, layer: str) -> Generator:
        """With its technology and machine settled, and checked against the norm."""
        source = technology_of(_STORAGE.sub("", plant.technology))
        storage = plant.storage or bool(plant.blocks or _STORAGE.search(plant.technology))
        is_small = plant.kw <= norm.CUSTOMER_GENERATOR_KW and plant.stage != "applicant"
        if not plant.technology and self._looks_solar(plant.output):
            plant, source = replace(plant, technology="solar"), "solar"
        elif not plant.technology and not plant.netted and not storage:
            self.findings.add(messages.TECHNOLOGY_ASSUMED, layer, plant.name)

        machine = plant.machine
        if not machine and (source == "solar" or (not source and (storage or is_small))):
            machine = "inverter"
        elif not machine:
            machine = "synchronous"
            self.findings.add(messages.MACHINE_ASSUMED, layer, plant.name)

        if plant.kw > norm.PMGD_KW:
            self.findings.add(messages.TOO_LARGE, layer, plant.name, kw=plant.kw)
        if plant.installed_kw < plant.kw:
            self.findings.add(messages.INSTALLED_BELOW, layer, plant.name, installed_kw=plant.installed_kw, kw=plant.kw)
        if 0 < plant.installed_kva < plant.kw:
            self.findings.add(messages.RATING_BELOW, layer, plant.name, kva=plant.installed_kva, kw=plant.kw)
        elif not plant.installed_kva and machine != "inverter":
            self.findings.add(messages.RATING_ASSUMED, layer, plant.name)
        if norm.MOST_ABSORBING < plant.power_factor < norm.MOST_DELIVERING and not plant.netted:
            self.findings.add(messages.POWER_FACTOR, layer, plant.name, factor=plant.power_factor)
        installed_kw = max(plant.installed_kw, plant.kw)
        return replace(plant, machine=machine, installed_kw=installed_kw, is_solar=source == "solar", storage=storage)

    def _looks_solar(self, output: np.ndarray) -> bool:
        """Whether it injects at noon on most days, and never around midnight."""
        hour = self._hour
        injects = output > 0.01
        at_noon = injects[(hour == 12) & np.isfinite(output)]
        is_dark = (hour < 3) | (hour == 23)
        return bool(len(at_noon) and at_noon.mean() > 0.5 and is_dark.any() and not injects[is_dark].any())

    def _with_output(self, plant: Generator, layer: str) -> Generator:
        """One with no output of its own follows the feeder's largest solar plant, or the sun, or runs flat out."""
        is_recorded = plant.row in self.feeder.recorded.get("sgen", {}) and plant.stage == "operating"
        if plant.netted or is_recorded or np.nan_to_num(plant.output).any():
            return plant
        if plant.blocks or not plant.is_solar:
            output, how = block_hours(self.clock, plant.blocks or norm.BLOCKS).astype(float), messages.FULL_POWER
        elif models := [other for other in self._recorded_solar if np.nanmax(other.output, initial=0) > 0]:
            model = max(models, key=lambda other: (other.kw, other.name))
            output, how = model.output.clip(min=0) / np.nanmax(model.output), messages.LIKE_PLANT.fill(name=model.name)
        else:
            latitude = _USUAL_LATITUDE if self.place[0] is None else self.place[0]
            output = solar_shape(self.feeder.calendar.time, latitude, self.place[1], _SOLAR_PLANT_FACTOR)
            how = messages.CLEAR_SKY.fill(latitude=latitude)
        if plant.stage == "operating" and np.isfinite(self.feeder.head.p_kw).any():
            self.findings.add(messages.PLANT_UNRECORDED, layer, plant.name)
        self.findings.add(messages.OUTPUT_ASSUMED, layer, plant.name, how=how)
        return replace(plant, output=output)


def _saved_power_factor(cells: dict[str, Any]) -> float:
    """That of a model's snapshot, negative if it absorbs; or 1."""
    p_mw, q_mvar = cells.get("p_mw", 0), cells.get("q_mvar", 0)
    if p_mw <= 0 or not q_mvar:
        return 1.0
    return round(float(np.sign(q_mvar) * p_mw / np.hypot(p_mw, q_mvar)), 3)
