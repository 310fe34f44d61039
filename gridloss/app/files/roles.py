"""What a file can be in a study: the key that names it, and the table that it is read as."""

from dataclasses import dataclass

from gridloss.analyses.balance import columns as balance
from gridloss.analyses.fr import columns as fr
from gridloss.columns import measurements
from gridloss.columns.layers import LAYERS
from gridloss.columns.spec import InputTable
from gridloss.init.draft import SECTIONS
from gridloss.init.roles import TABLES
from gridloss.read.gis.nodes import NODES
from gridloss.text import Text


@dataclass(frozen=True)
class Role:
    """`table` is `None` for a file that only its own analysis can read, such as a published matrix."""

    key: tuple[str | int, ...]
    title: Text
    table: InputTable | None = None

    @property
    def name(self) -> str:
        return ".".join(map(str, self.key))

    @property
    def is_layer(self) -> bool:
        return self.key[0] == "network"

    @property
    def is_series(self) -> bool:
        table = self.table
        return table is not None and "time" in table.by_name and table["time"].type == "time"


_TITLES = {
    "network.sources": Text("Feeder heads", "Cabeceras"),
    "network.lines": Text("Lines", "Líneas"),
    "network.transformers": Text("Transformers", "Transformadores"),
    "network.customers": Text("Customers or bills", "Clientes o facturas"),
    "network.generators": Text("Generators", "Generadores"),
    "network.switches": Text("Switches", "Seccionadores"),
    "network.regulators": Text("Regulators", "Reguladores"),
    "network.capacitors": Text("Capacitors", "Condensadores"),
    "network.nodes": Text("Nodes or poles", "Nodos o postes"),
    "network.conductors": Text("Table of conductors", "Tabla de conductores"),
    "network.structures": Text("Table of pole structures", "Tabla de estructuras"),
    "measurements.head": Text("Hourly head readings", "Cabecera, por hora"),
    "measurements.head_energy": Text("Monthly head energy", "Cabecera, por mes"),
    "measurements.network_meters": Text("Meters below the head", "Medidores bajo la cabecera"),
    "measurements.generation": Text("Generators' output", "Generación medida"),
    "measurements.customers": Text("Customers' metered demand", "Demanda medida de clientes"),
    "measurements.exclusions": Text("Hours left out of the FR", "Horas excluidas del FR"),
    "demand.curves": Text("Load curves", "Curvas de carga"),
    "fr.applicant.series": Text("The applicant's output", "Producción del solicitante"),
    "fr.apply.prices": Text("Energy prices", "Precios de la energía"),
    "sample.frame": Text("Sampling frame", "Marco muestral"),
    "campaign.readings": Text("Campaign: readings", "Campaña: lecturas"),
    "campaign.customers": Text("Campaign: customers measured", "Campaña: clientes medidos"),
    "campaign.strata": Text("Campaign: strata", "Campaña: estratos"),
    "curves.readings": Text("Readings for load curves", "Lecturas para curvas de carga"),
    "balance.categories": Text("Balance: sales by category", "Balance: ventas por categoría"),
    "balance.technical_losses": Text("Balance: technical losses", "Balance: pérdidas técnicas"),
    "balance.substation_transformers": Text("Balance: power transformers", "Balance: transformadores de poder"),
}
_TABLES = {
    **{f"network.{table.name}": table for table in (*LAYERS.values(), NODES)},
    **{key: TABLES[name] for name, key in SECTIONS.items()},
    "measurements.customers": measurements.CUSTOMER_SERIES,
    "fr.applicant.series": fr.OUTPUT,
    "fr.apply.prices": fr.PRICES,
    "curves.readings": TABLES["readings"],
    "balance.categories": balance.CATEGORIES,
    "balance.technical_losses": balance.TECHNICAL_LOSSES,
    "balance.substation_transformers": balance.SUBSTATION_TRANSFORMERS,
}
ROLES = {name: Role(tuple(name.split(".")), title, _TABLES[name]) for name, title in _TITLES.items()}
WHOLE_NETWORK = Role(("network", "path"), Text("A whole network", "Una red completa"))


def role_at(key: tuple[str | int, ...]) -> Role:
    """Any other key that names a file goes by that key."""
    name = ".".join(map(str, key))
    return ROLES.get(name) or Role(key, Text(name, name))


def role_of(table: InputTable) -> Role:
    """The role in which `init` writes a table."""
    written = TABLES["network_meters"] if table is measurements.NETWORK_METER_SERIES else table
    return next(role for role in ROLES.values() if role.table is written)
