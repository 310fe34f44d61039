"""The columns of a balance's typed figures, and of the feeder results that it audits."""

from gridloss.columns.spec import PERCENT_FACTOR, Column, InputTable, words

FEEDER = Column("feeder", "text", "The feeder's name", required=True)

CATEGORIES = InputTable(
    "categories",
    "Billed energy by tariff category and block",
    (
        Column("category", "text", "Tariff category", required=True, aliases=words("categoria tarifa concepto")),
        Column("block", "text", "Its block of monthly consumption", aliases=words("bloque tramo faixa")),
        Column("level", "choice", "Voltage level", required=True, choices=("mv", "lv")),
        Column(
            "mwh",
            "number",
            "Billed in the balance's hours; with `non_technical_mwh`, only the proportions count",
            "MWh",
            required=True,
            low=0,
            aliases=words("energia energy"),
        ),
        Column(
            "load_factor",
            "number",
            "Mean over peak demand. Default: the campaign's, else the curves'",
            low=0.001,
            high=1,
            other_unit=PERCENT_FACTOR,
            aliases=words("fc factor_de_carga factor_carga"),
        ),
        Column(
            "simultaneity",
            "number",
            "Demand at the system's peak over its own peak. Default: as `load_factor`",
            low=0,
            high=1,
            other_unit=PERCENT_FACTOR,
            aliases=words("fse simultaneidad factor_de_simultaneidad"),
        ),
    ),
)
TECHNICAL_LOSSES = InputTable(
    "technical_losses",
    "Technical losses worked out elsewhere. They replace the study's own at each level that they name",
    (
        Column("item", "text", "What loses", required=True, aliases=words("concepto elemento descripcion")),
        Column("level", "choice", "Where it is", required=True, choices=("substation", "mv", "lv")),
        Column("mwh", "number", "Energy lost in the balance's hours", "MWh", low=0, aliases=words("energia energy")),
        Column("mw", "number", "Loss at the system's peak", "MW", low=0, aliases=words("potencia power demanda")),
        Column("month_mwh", "number", "A month's loss, in place of `mwh`; needs `month_input_mwh`", "MWh", low=0),
    ),
    one_of=(("mwh", "mw", "month_mwh"),),
)
SUBSTATION_TRANSFORMERS = InputTable(
    "substation_transformers",
    "HV/MV transformers",
    (
        Column("id", "text", "The transformer's name", required=True),
        Column("mva", "number", "Rating", "MVA", required=True, low=0.1, high=1000, aliases=words("potencia rating")),
        Column("no_load_kw", "number", "Loss at no load. Default: 0.1 % of the rating", "kW", low=0),
        Column("load_loss_kw", "number", "Loss at rated current. Default: 0.5 % of the rating", "kW", low=0),
        Column(
            "feeders",
            "text",
            "The feeders that it supplies, with + between them. Default: all that no other row names",
            aliases=words("feeder alimentadores alimentador circuitos"),
        ),
    ),
)
FEEDER_RESULTS = InputTable(
    "feeder_results",
    "The results of a loss study, one row for each feeder",
    (
        FEEDER,
        Column("kv", "number", "Nominal voltage", "kV", low=0, aliases=words("tension nivel_de_tension")),
        Column(
            "hours",
            "number",
            "The hours that the row covers. Default: `feeder_results_hours`",
            low=1,
            aliases=words("horas solved_hours"),
        ),
        Column("peak_mw", "number", "Peak demand at the head", "MW", required=True, aliases=words("demanda_max peak")),
        Column(
            "energy_mwh", "number", "Energy at the head", "MWh", required=True, aliases=words("energia_circuito head")
        ),
        Column("generation_mw", "number", "Generation capacity", "MW", aliases=words("generacion")),
        Column("generation_mwh", "number", "Energy generated", "MWh", aliases=words("energia_generacion")),
        Column("loss_mw", "number", "Peak loss", "MW", aliases=words("perdida_max peak_loss")),
        Column("loss_mwh", "number", "Energy lost", "MWh", required=True, aliases=words("energia_perdida technical")),
        Column("loss_power_pct", "number", "As printed", "%", aliases=words("perdida_potencia perdida_en_potencia")),
        Column("loss_energy_pct", "number", "As printed", "%", aliases=words("perdida_energia")),
    ),
)
LV_FEEDER_RESULTS = InputTable(
    "lv_feeder_results",
    "The LV losses of the same feeders",
    (FEEDER, Column("loss_kw", "number", "Peak LV loss", "kW", required=True, aliases=words("perdida"))),
)
