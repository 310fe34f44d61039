"""The sample's rural feeder as a Chilean distributor would publish it for PMGD applicants: NTCO 2026, chapter 2.

The norm lays down what the flat files hold, and not their headers. These are made up, like all in them.
"""

from datetime import date
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd

from gridloss.countries import COUNTRIES
from gridloss.demand.calendar import Calendar, holidays_of, hours_between
from gridloss.synthetic import measurements, shapes
from gridloss.synthetic.chile import KV, RURAL, sample_layers
from gridloss.synthetic.demo import LONGITUDE, SEED
from gridloss.synthetic.files import replacing
from gridloss.synthetic.practice import CHILE
from gridloss.text import Language

_YEARS = (measurements.YEAR - 1, measurements.YEAR)
_HEAD_V_PU = 1.02
_PLANTS = pd.DataFrame(
    [
        ("PMGD-1", "Cm98", "Conectado", 0.72, 0.6, "Solar", "Inversor"),
        ("PMGD-2", "Cm140", "Con ICC", 0.36, 0.3, "Solar", "Inversor"),
        ("PMGD-3", "Cm180", "En estudio", 3.5, 2.9, "Solar", "Inversor"),
        ("PMGD-4", "Cm75", "Desistido", 1.1, 1.1, "Hidro", "Síncrona"),
    ],
    columns=[
        "Nombre",
        "Poste",
        "Estado PMGD",
        "Potencia instalada (MW)",
        "Potencia autorizada (MW)",
        "Tecnología",
        "Tipo de máquina",
    ],
)


def write_package(folder: Path, language: Language = "en") -> Path:
    """Write the published files and a commented study of them to `folder`, and return the study's path.

    Raises `InputError` rather than overwrite a file that it did not write, or one that was edited since.
    """
    rng = np.random.default_rng(SEED)
    layers = {name: table[table["feeder"] == RURAL] for name, table in sample_layers(rng).items() if "feeder" in table}
    files = _network(layers) | _records(layers["customers"], rng)
    with replacing(folder, (*files, "study.toml")) as scratch:
        for name, table in files.items():
            table.to_csv(scratch / name, sep=";", decimal=",", index=False, encoding="utf-8-sig", lineterminator="\n")
        (scratch / "study.toml").write_bytes((resources.files(__package__) / f"published_{language}.toml").read_bytes())
    return folder / "study.toml"


def _network(layers: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    lines = layers["lines"].query("level == 'mv' and not id.str.startswith('TIE')")
    ends = np.array([line.coords for line in lines["geometry"]])
    poles = pd.DataFrame(np.vstack([ends[:, 0], ends[:, 1]]), columns=["Este", "Norte"])
    poles.insert(0, "Nodo", [*lines["from_node"], *lines["to_node"]])
    r, x, max_a = np.array([CHILE.conductors[name] for name in lines["conductor"]]).T
    # An MV customer's own transformer is published with the distributor's.
    private = layers["customers"].query("level == 'mv'")
    public = layers["transformers"]

    def branches(table: pd.DataFrame) -> dict[str, pd.Series]:
        return {"Código": table["id"], "Nodo inicial": table["from_node"], "Nodo final": table["to_node"]}

    source = {"Alimentador": [RURAL], "Nodo": lines["from_node"].iloc[0], "Tensión (kV)": KV, "Hilos": CHILE.wires}
    tables = {
        "subestacion": source | {"Scc 3F (MVA)": 96, "X/R": 14, "Icc 1F (kA)": 4.6, "Capacidad de ruptura (kA)": 16},
        "postes": poles.drop_duplicates("Nodo"),
        "tramos": branches(lines)
        | {"Fases": lines["phases"], "Longitud (m)": np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).round(1)}
        | {"R1 (ohm/km)": r, "X1 (ohm/km)": x, "R0 (ohm/km)": (r + 0.15).round(2), "X0 (ohm/km)": (4 * x).round(2)}
        | {"Límite térmico (kA)": max_a / 1000},
        "transformadores": {
            "Código": [*public["id"], *private["id"]],
            "Nodo": [*public["from_node"], *private["node"]],
            "Potencia (kVA)": [*public["kva"], *(private["kwh_01"] / 200 // 50 * 50 + 150)],
            "Fases": [*public["phases"], *["ABC"] * len(private)],
        },
        "equipos": branches(layers["switches"])
        | {"Estado normal": "Cerrado", "Tipo de equipo": ["Reconectador", "Reconectador", "Fusible", "Fusible"]}
        | {"Capacidad normal (A)": [400, 200, 40, 40], "Capacidad de ruptura (kA)": [12.5, 6, 8, 8]},
        "reguladores": branches(layers["regulators"]) | {"Consigna (pu)": 1.03, "Corriente nominal (A)": 100},
        "condensadores": layers["capacitors"][["id", "node", "kvar"]].set_axis(["Código", "Nodo", "kvar"], axis=1),
        "pmgd": _PLANTS,
    }
    return {f"{name}.csv": pd.DataFrame(table) for name, table in tables.items()}


def _records(customers: pd.DataFrame, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    """The head every 15 minutes, and the running plant's hours as the FR's database has them."""
    heads, injections = [], []
    for year in _YEARS:
        hours = hours_between(date(year, 1, 1), date(year, 12, 31), COUNTRIES["CL"].timezone)
        calendar = Calendar(hours, holidays_of("CL", (), [year]))
        curves, weather = measurements.hourly_curves(calendar), shapes.weather(calendar, rng)
        load_kw = measurements.true_load_kw(customers, 0, curves, weather, calendar)
        sun = shapes.sunshine(calendar, CHILE.latitude, LONGITUDE) * shapes.clearness(calendar, rng)
        plant_kw = np.round(1000 * _PLANTS["Potencia autorizada (MW)"][0] * sun.clip(0, 1), 1)
        injections.append(
            pd.DataFrame(
                {"Fecha y hora": measurements.stamps(calendar), "Central": _PLANTS["Nombre"][0], "P (kW)": plant_kw}
            )
        )

        head = measurements.estimated_head(load_kw, plant_kw, no_load_kw=12, load_loss_share=0.04)
        head["v_kv"] = KV * measurements.busbar_pu(_HEAD_V_PU, load_kw, rng)
        quarters = Calendar(pd.date_range(hours[0], periods=4 * len(hours), freq="15min"))
        ripple = 1 + 0.01 * rng.normal(size=len(quarters))
        readings = {"P (kW)": head["p_kw"].repeat(4) * ripple, "Q (kvar)": head["q_kvar"].repeat(4) * ripple}
        table = pd.DataFrame({"Fecha y hora": measurements.stamps(quarters), **readings}).round(1)
        heads.append(table.assign(**{"Tensión (kV)": head["v_kv"].repeat(4).round(3)}))
    return {"cabecera.csv": pd.concat(heads), "inyecciones.csv": pd.concat(injections)}
