"""The columns of load curves and measurements."""

from dataclasses import replace

from gridloss.columns.spec import DAY_TYPES, MV_VOLTS, PERCENT_FACTOR, PERCENT_VOLTAGE, Column, InputTable, words

TIME = Column("time", "time", "The start of the interval", required=True)
FEEDER = Column("feeder", "text", "May be left out where there is one feeder")
Q_KVAR = Column("q_kvar", "number", "Reactive power", "kvar")

CURVES = InputTable(
    "curves",
    "Daily load shapes, in per unit",
    (
        Column("curve", "text", "The name that customers use", required=True),
        Column("day_type", "choice", "Holidays count as Sundays", required=True, choices=DAY_TYPES),
        Column(
            "time", "clock", "The start of the interval, as HH:MM", required=True, aliases=words("hora hour horario")
        ),
        Column("mean", "number", "Mean demand", "pu", required=True, low=0),
        Column("std", "number", "Standard deviation between customers", "pu", low=0),
        Column("class", "text", "Customers of this class that name no curve take this one"),
        Column("kwh_from", "number", "... if their mean monthly energy is from this", "kWh"),
        Column("kwh_to", "number", "... up to this", "kWh"),
    ),
)
HEAD = InputTable(
    "head",
    "Measurements at the head of each feeder",
    (
        TIME,
        FEEDER,
        Column("p_kw", "number", "Active power; negative towards the substation", "kW"),
        Q_KVAR,
        Column(
            "power_factor",
            "number",
            "In place of `q_kvar`; negative if leading",
            low=-1,
            high=1,
            other_unit=PERCENT_FACTOR,
        ),
        Column("v_pu", "number", "Voltage", "pu", low=0, high=1.5, other_unit=PERCENT_VOLTAGE._replace(low=50)),
        Column(
            "v_kv", "number", "Voltage, line to line, in place of `v_pu`", "kV", low=0, high=80, other_unit=MV_VOLTS
        ),
        Column(
            "i_a", "number", "Line current, negative towards the substation: with a voltage, in place of `p_kw`", "A"
        ),
    ),
    one_of=(("p_kw", "i_a"),),
)
HEAD_ENERGY = InputTable(
    "head_energy",
    "Monthly energy at the head of each feeder",
    (
        FEEDER,
        Column("month", "number", "Calendar month", required=True, low=1, high=12, whole=True),
        Column("year", "number", "Needed only where a month comes twice", low=1900, high=2200, whole=True),
        Column(
            "kwh",
            "number",
            "Net energy into the feeder",
            "kWh",
            required=True,
            aliases=words("energia_inyectada energia_injetada energia_entregada"),
        ),
    ),
)
_METER = Column(
    "meter",
    "text",
    "The id of the transformer, switch, regulator or line that the meter is on",
    required=True,
    aliases=words(
        "transformador trafo transformer id_transformador id_trafo cod_transformador cod_trafo id_td reconectador "
        "religador recloser equipo elemento macromedidor macro totalizador medidor punto_medida id codigo"
    ),
)
_PLACE = (
    Column(
        "side",
        "choice",
        "Of a transformer or a regulator. Default: `secondary`",
        choices=("secondary", "primary"),
        aliases=words("lado lado_medicion devanado"),
    ),
    Column(
        "element",
        "choice",
        "Needed only where two layers use the same id",
        choices=("transformer", "switch", "regulator", "line"),
        aliases=words("tipo_elemento tipo_equipo"),
    ),
    Column(
        "multiplier",
        "number",
        "Multiplies the reading, as the ratio of its current transformers does. Default: 1",
        aliases=words("multiplicador factor_multiplicacion factor_multiplicador constante fator_multiplicacao factor"),
    ),
)
NETWORK_METERS = InputTable(
    "network_meters",
    "Monthly energy through the meters below the head",
    (
        _METER,
        replace(HEAD_ENERGY["month"], required=False),
        HEAD_ENERGY["year"],
        Column(
            "kwh",
            "number",
            "Net energy, positive away from the source",
            "kWh",
            aliases=words("energia_medida energia_entregada energia_registrada energia_suministrada"),
        ),
        Column(
            "start",
            "time",
            "The date of the reading before. Default: the meter's last `end`",
            aliases=words("fecha_lectura_anterior fecha_anterior data_leitura_anterior previous_reading_date"),
        ),
        Column(
            "end",
            "time",
            "The date of the reading. With it, the energy is spread over its own days",
            aliases=words("fecha_lectura fecha_lectura_actual fecha_actual data_leitura reading_date read_on"),
        ),
        *_PLACE,
    ),
    one_of=(("kwh",), ("month", "end")),
)
NETWORK_METER_SERIES = InputTable(
    "network_meters",
    "Hourly power through the meters below the head",
    (
        TIME,
        _METER,
        Column("p_kw", "number", "Active power, positive away from the source", "kW", required=True),
        *_PLACE,
    ),
)
GENERATION = InputTable(
    "generation",
    "The measured output of generators, and the measured demand of customers",
    (
        TIME,
        Column(
            "generator",
            "text",
            "The generator's id",
            aliases=words("generador gerador central planta usina plant pmgd id nombre"),
        ),
        Column("customer", "text", "Or the customer's id", aliases=words("cliente consumidor usuario suministro")),
        Column(
            "p_kw",
            "number",
            "Active power",
            "kW",
            required=True,
            aliases=words("generacion geracao generation inyeccion energia_inyectada energia_generada"),
        ),
        Q_KVAR,
    ),
    one_of=(("generator", "customer"),),
)
# The same columns, for a file that the study names as its customers': there, power drawn from the network is positive.
CUSTOMER_SERIES = replace(GENERATION, description="The measured demand of customers")
EXCLUSIONS = InputTable(
    "exclusions",
    "Spans of time that stay out of the FR matrix",
    (
        Column("feeder", "text", "Default: every feeder"),
        Column("start", "time", "The first instant left out", required=True),
        Column("end", "time", "The first instant that counts again", required=True),
        Column("reason", "text", "Such as a fault or a load transfer"),
    ),
)
