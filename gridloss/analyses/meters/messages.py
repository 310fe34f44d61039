"""The findings of the zones' balance. Those of reading, placing and matching the meters are in `demand.metering`."""

from gridloss.findings import Kind

NO_METERS = Kind(
    "network_meters_missing",
    "error",
    '[meters] needs the meters\' readings. Write under [measurements]: network_meters = "meters.csv"',
    '[meters] necesita las lecturas de los medidores. Escriba en [measurements]: network_meters = "medidores.csv"',
)
WRONG_TRANSFORMER = Kind(
    "zones_cancel",
    "note",
    "Its zone is billed {kwh:,.0f} kWh that the meter {other} seems to supply: their remainders cancel. That energy is "
    "not counted as unbilled. Check which of the two feeds each customer between them, and their multipliers.",
    "A su zona se le facturan {kwh:,.0f} kWh que parece entregar el medidor {other}: sus diferencias se compensan. Esa "
    "energía no se cuenta como no facturada. Revise cuál de los dos alimenta a cada cliente entre ambos, y sus "
    "multiplicadores.",
)
LOAD_TRANSFER = Kind(
    "zones_load_transfer",
    "warning",
    "In {months}, the zone of {other} seems to have supplied {kwh:,.0f} kWh of this zone's load: their remainders "
    "move by opposite steps. That energy is not counted as unbilled, but the flow puts it on the wrong customers. "
    "Check the log of switching, and the state of the switches in the network.",
    "En {months}, la zona de {other} parece haber alimentado {kwh:,.0f} kWh de la carga de esta zona: sus "
    "diferencias dan saltos opuestos. Esa energía no se cuenta como no facturada, pero el flujo la asigna a otros "
    "clientes. Revise el registro de maniobras y el estado de los seccionadores en la red.",
)
READS_LOW = Kind(
    "zone_meter_reads_low",
    "warning",
    "It reads {kwh:,.0f} kWh less than its zone's bills and losses. What a meter misses is counted in the zone above, "
    "so the {above_kwh:,.0f} kWh unexplained in {other} may be too many, or belong below this meter. Check its phases, "
    "its multiplier and its zone's bills before sending a crew there.",
    "Registra {kwh:,.0f} kWh menos que la facturación y las pérdidas de su zona. Lo que un medidor no registra se "
    "cuenta en la zona de aguas arriba, así que los {above_kwh:,.0f} kWh sin explicar en {other} pueden ser menos, o "
    "estar bajo este medidor. Revise sus fases, su multiplicador y la facturación de su zona antes de enviar allí una "
    "cuadrilla.",
)
NO_BILLS = Kind(
    "zones_without_bills",
    "note",
    "Its loads are ratings or saved powers and not bills, so its meters refine the flow, and its zones have no "
    "non-technical loss. Give the customers' billed energy to get it.",
    "Sus cargas son potencias nominales o guardadas y no facturación, así que sus medidores afinan el flujo, y sus "
    "zonas no tienen pérdida no técnica. Indique la energía facturada de los clientes para obtenerla.",
)
