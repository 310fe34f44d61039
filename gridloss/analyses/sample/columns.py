"""The columns of the billing file."""

from gridloss.columns.readings import ID
from gridloss.columns.spec import MONTHLY_KWH, Column, InputTable, words
from gridloss.columns.words import COORDINATES

WGS84 = "EPSG:4326"
MONTHLY_KW = tuple(f"kw_{month:02}" for month in range(1, 13))
CATEGORY = Column(
    "category",
    "text",
    "Tariff category",
    required=True,
    aliases=words("categoria tarifa tariff class categoria_tarifaria"),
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
    Column("name", "text", "The customer's name", aliases=words("nombre nombre_usuario nombre_cliente razon_social")),
    Column("address", "text", "Where the customer is", aliases=words("direccion direccion_usuario direccion_cliente")),
    Column("locality", "text", "Its town or village", aliases=words("lugar_poblado localidad aldea")),
    Column("municipality", "text", "Its municipality", aliases=words("municipio comuna")),
    Column("department", "text", "Its department", aliases=words("departamento depto")),
    Column("longitude", "number", "In degrees of WGS 84", aliases=words("lon longitud lng")),
    Column("latitude", "number", "In degrees of WGS 84", aliases=words("lat latitud")),
    *(
        Column(axis, "number", "In place of those, with `crs`", aliases=COORDINATES[axis][first_in_metres:])
        for axis, first_in_metres in (("x", COORDINATES["x"].index("este")), ("y", COORDINATES["y"].index("norte")))
    ),
    Column("account", "text", "Account number", aliases=words("cuenta numero_cuenta no_cuenta")),
    Column("meter", "text", "The number of the customer's meter", aliases=words("medidor numero_medidor no_medidor")),
)
LAMP = (
    Column("technology", "text", "A street light's technology, such as LED or sodium", aliases=("tecnologia",)),
    Column(
        "nameplate_w",
        "number",
        "A street light's nameplate power",
        "W",
        low=1,
        aliases=words("nameplate placa potencia_placa potencia_lampara potencia_w"),
    ),
)
CODE = Column(
    "code", "text", "The measurement's unique code; readings may go by it", aliases=("unique_code", "codigo_unico")
)
FRAME = InputTable(
    "frame",
    "A year of bills, one row for each customer. Street lights need no bills",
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
    one_of=tuple((name, "nameplate_w") for name in MONTHLY_KWH),
)
RECORDERS = InputTable(
    "recorders",
    "The inventory of the campaign's meters",
    (
        Column("serial", "text", "Serial number", required=True, aliases=words("serie numero_serie no_serie")),
        Column("code", "text", "Its unique code. Default: one is made", aliases=words("codigo codigo_unico")),
        Column("brand", "text", "Its maker", aliases=words("marca fabricante")),
        Column("model", "text", "Its model", aliases=("modelo",)),
        Column("accuracy_class", "text", "Such as 0.2 or 0.2S", aliases=words("precision clase_precision")),
    ),
    aliases=words("registradores medidores"),
)
# The order of the resolution's table of constants, in section 4.2.
CONSTANTS = ("FC", "FCIFP", "FCIP", "FCRedBTP", "FCRedMTP", "FCRedBTFP", "FCRedMTFP", "FCTotalBT", "FCTotalMT")
_BY_BAND = {"E_peak": "punta", "E_intermediate": "intermedia", "E_valley": "valle"}
FACTOR_COLUMNS = {name.lower(): name for name in (*CONSTANTS, *_BY_BAND, "FP", "FSE")}
EARLIER = InputTable(
    "earlier",
    "The factors of an earlier study: a row for each factor, or a row for each category and a column for each factor",
    (
        CATEGORY,
        Column("factor", "text", "The factor's name, such as FC"),
        Column("value", "number", "Its value", aliases=("valor",)),
        Column("std_error", "number", "Its standard error", low=0, aliases=words("standard_error error_estandar")),
        Column(
            "relative_error_pct", "number", "Its relative error", "%", aliases=words("relative_error error_relativo")
        ),
        Column("measurements", "number", "The size of the sample", low=0, aliases=words("mediciones muestra")),
        *(
            Column(
                column,
                "number",
                "That factor, in place of `factor` and `value`",
                aliases=(_BY_BAND[name], f"e_{_BY_BAND[name]}") if name in _BY_BAND else (),
            )
            for column, name in FACTOR_COLUMNS.items()
        ),
    ),
    one_of=(("value", *FACTOR_COLUMNS),),
    aliases=words("factors tariff_factors factores_tarifarios"),
)
