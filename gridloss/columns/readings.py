"""The columns of customers' own readings, which load research and the demand curves both take."""

from gridloss.columns.spec import Column, InputTable

ID = Column(
    "id",
    "text",
    "The customer's supply contract",
    required=True,
    aliases=("customer", "cliente", "usuario", "contrato", "nis", "suministro"),
)
READINGS = InputTable(
    "readings",
    "Quarter-hour readings of the measured customers",
    (
        Column("id", "text", "The customer's id or unique code", required=True, aliases=(*ID.aliases, "medidor")),
        Column("time", "time", "The start of the interval", required=True),
        Column("kwh", "number", "Active energy in the interval", "kWh"),
        Column("kvarh", "number", "Reactive energy in the interval", "kvarh"),
        Column("kw", "number", "Mean active power, in place of `kwh`", "kW"),
        Column("kvar", "number", "Mean reactive power, in place of `kvarh`", "kvar"),
    ),
    one_of=(("kwh", "kw"),),
)
