"""The columns of the billing file."""

from gridloss.columns.readings import ID
from gridloss.columns.spec import MONTHLY_KWH, Column, InputTable

MONTHLY_KW = tuple(f"kw_{month:02}" for month in range(1, 13))
CATEGORY = Column(
    "category", "text", "Tariff category", required=True, aliases=("categoria", "tarifa", "tariff", "class")
)
STRATUM = Column("stratum", "text", "Its stratum within the category", required=True, aliases=("estrato",))
LEVEL = Column(
    "level",
    "choice",
    "Voltage level. Default: `mv` for the tariffs named MT..., else `lv`",
    choices=("mv", "lv"),
    aliases=("nivel", "nivel_tension"),
)
# Carried from the billing file to the control table and the Base de Datos Madre; no figure depends on them.
PARTICULARS = (
    Column("name", "text", "The customer's name", aliases=("nombre",)),
    Column("address", "text", "Where the customer is", aliases=("direccion",)),
    Column("account", "text", "Account number", aliases=("cuenta",)),
    Column("meter", "text", "The number of the customer's meter", aliases=("medidor",)),
)
LAMP = (
    Column("technology", "text", "A street light's technology, such as LED or sodium", aliases=("tecnologia",)),
    Column("nameplate_w", "number", "A street light's nameplate power", "W", low=1, aliases=("nameplate", "placa")),
)
CODE = Column(
    "code", "text", "The measurement's unique code; readings may go by it", aliases=("unique_code", "codigo_unico")
)
FRAME = InputTable(
    "frame",
    "A year of bills, one row for each customer",
    (
        ID,
        CATEGORY,
        *(Column(name, "number", "Energy billed in that calendar month", "kWh") for name in MONTHLY_KWH),
        *(Column(name, "number", "Maximum demand read in that calendar month", "kW", low=0) for name in MONTHLY_KW),
        Column("arrears", "flag", "The customer is in arrears", aliases=("mora", "en_mora")),
        Column("unsafe", "flag", "The place is unsafe for field work", aliases=("inseguro", "zona_roja")),
        LEVEL,
        *LAMP,
        *PARTICULARS,
    ),
    one_of=tuple((name,) for name in MONTHLY_KWH),
)
