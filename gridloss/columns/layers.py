"""The columns of the network's layers."""

from dataclasses import replace

from gridloss.columns import controls
from gridloss.columns.spec import (
    MONTHLY_KWH,
    MV_VOLTS,
    PERCENT_FACTOR,
    PERCENT_VOLTAGE,
    Column,
    InputTable,
    OtherUnit,
    words,
)
from gridloss.columns.words import ALIASES

ID = Column("id", "text", "The element's name; made up if absent")
FEEDER = Column("feeder", "text", "The feeder that it belongs to")
PHASES = Column("phases", "phases", "Default: all that are present upstream")
NODE = Column("node", "text", "Where it connects; without it, geometry decides")
ENDS = (
    Column("from_node", "text", "One end; without it, geometry decides"),
    Column("to_node", "text", "The other end; the two imply no direction"),
)
LINE = Column("line_id", "text", "The line that it is on, where it has no node or geometry")
CURVE = Column("curve", "text", "Its row group in the `curves` table")
POWER_FACTOR = Column("power_factor", "number", "Its own power factor", low=0.05, high=1, other_unit=PERCENT_FACTOR)
NO_LOAD_W = Column("no_load_w", "number", "Loss at no load and rated voltage", "W", low=0)
LOAD_LOSS_W = Column("load_loss_w", "number", "Loss at rated current, without the no-load loss", "W", low=0)
BREAKING = Column(
    "breaking_ka",
    "number",
    "The fault current that it can interrupt",
    "kA",
    low=0,
    other_unit=OtherUnit("A", 200, 200_000, 0.001),
    aliases=words("capacidad_ruptura poder_corte capacidad_interrupcion breaking_capacity"),
)
ENERGY = (
    Column(
        "kwh",
        "number",
        "Energy in a year",
        "kWh/year",
        aliases=words("consumo_anual energia_anual annual consumo energia"),
    ),
    *(Column(name, "number", "Energy in that calendar month", "kWh") for name in MONTHLY_KWH),
)
# What describes a conductor, in `conductors` or on a line's own row.
WIRE = (
    Column("r_ohm_km", "number", "Positive-sequence resistance", "Ω/km", low=0, aliases=words("r_ohm_per_km")),
    Column("x_ohm_km", "number", "Positive-sequence reactance", "Ω/km", low=0, aliases=words("x_ohm_per_km")),
    Column("r0_ohm_km", "number", "Zero-sequence resistance", "Ω/km", low=0, aliases=words("r0_ohm_per_km")),
    Column("x0_ohm_km", "number", "Zero-sequence reactance", "Ω/km", low=0, aliases=words("x0_ohm_per_km")),
    Column("c_nf_km", "number", "Capacitance to earth", "nF/km", low=0, aliases=words("c_nf_per_km")),
    Column(
        "max_a",
        "number",
        "Rated current",
        "A",
        low=0,
        aliases=words("capacidad_termica limite_termico thermal_limit thermal_rating capacidad_corriente max_i"),
    ),
    Column("gmr_mm", "number", "Geometric mean radius, for use on a structure", "mm", low=0),
    Column(
        "r_at_c",
        "number",
        "The temperature at which the resistance is given",
        "°C",
        low=10,
        high=120,
        aliases=words("temperatura_referencia temperatura_referencia_c temp_ref reference_temperature"),
    ),
)
WIRE_COLUMNS = tuple(column.name for column in WIRE)
# What a line's constants depend on, beside its conductors.
SURROUNDINGS = (
    Column(
        "temperature_c",
        "number",
        "The conductors' working temperature; if empty or 0, that of their given resistance",
        "°C",
        low=-30,
        high=150,
        aliases=words("temperatura_c temperatura_conductor temperatura_conductor_c conductor_temperature"),
    ),
    Column(
        "earth_ohm_m",
        "number",
        "The earth's resistivity; default: 100",
        "Ω·m",
        low=1,
        high=100_000,
        aliases=words("resistividad_terreno resistividad_suelo resistividade_solo earth_resistivity"),
    ),
)
# The numbers on a line's own row that its constants depend on.
LINE_NUMBERS = (*WIRE_COLUMNS, *(column.name for column in SURROUNDINGS))
# Each term of a phase impedance matrix, with its row and column.
MATRIX_TERMS = {f"{part}{i + 1}{j + 1}_ohm_km": (i, j) for part in "rx" for i in range(3) for j in range(i, 3)}
MATRIX = tuple(
    Column(
        name,
        "number",
        f"The phase matrix's {'resistance' if name[0] == 'r' else 'reactance'} {'ABC'[i]}{'ABC'[j]}",
        "Ω/km",
        low=0 if i == j else None,
        aliases=tuple(name[0] + term for term in ("abc"[i] + "abc"[j], f"{j + 1}{i + 1}", "abc"[j] + "abc"[i])),
    )
    for name, (i, j) in MATRIX_TERMS.items()
)
SECTION_OHMS = tuple(
    Column(
        name,
        "number",
        f"The whole line's, in place of `{name}_km`",
        "Ω",
        low=0,
        aliases=tuple(f"{word}_{unit}" for word in words(headers) for unit in words("ohm ohms ohmios total total_ohm")),
    )
    for name, headers in (
        ("r_ohm", "r r1 resistencia resistance"),
        ("x_ohm", "x x1 reactancia reatancia reactance"),
        ("r0_ohm", "r0"),
        ("x0_ohm", "x0"),
    )
)


def _id_of(things: str, *others: str) -> Column:
    """`id`, which a layer may also head with what it holds: "id_trafo", "N° cliente"."""
    forms = ("id_{}", "{}_id", "cod_{}", "codigo_{}", "n_{}", "no_{}", "nro_{}", "num_{}", "numero_{}", "{}")
    named = (form.format(thing) for form in forms for thing in words(things))
    return replace(ID, aliases=(*named, *ALIASES["id"], *others))


SOURCES = InputTable(
    "sources",
    "The head of each feeder",
    (
        Column(
            "id", "text", "The feeder's name", required=True, aliases=(*ALIASES["feeder"], "nombre", "nome", "name")
        ),
        Column(
            "kv",
            "number",
            "Nominal voltage, line to line",
            "kV",
            required=True,
            low=0.1,
            high=250,
            other_unit=MV_VOLTS,
            aliases=words("tension_nominal tension voltaje tensao voltage kv_nom vnom vn"),
        ),
        Column(
            "v_pu",
            "number",
            "Voltage where none is measured",
            "pu",
            default=1.0,
            low=0.8,
            high=1.2,
            other_unit=PERCENT_VOLTAGE,
        ),
        Column(
            "wires",
            "number",
            "3 for an MV network without a neutral",
            default=4,
            low=3,
            high=4,
            whole=True,
            aliases=words("hilos fios"),
        ),
        Column("r1_ohm", "number", "Resistance of the network behind it, in the flow. Default: none", "Ω", low=0),
        Column("x1_ohm", "number", "Reactance of the network behind it, in the flow. Default: none", "Ω", low=0),
        Column("r0_ohm", "number", "The same in zero sequence. Default: r1_ohm", "Ω", low=0),
        Column("x0_ohm", "number", "The same in zero sequence. Default: x1_ohm", "Ω", low=0),
        Column(
            "sc_mva",
            "number",
            "Three-phase fault level, with no generators; for `[connection]` alone",
            "MVA",
            low=0,
            aliases=words("scc scc3 scc_3f mvasc3 potencia_cortocircuito cortocircuito_trifasico"),
        ),
        Column("x_r", "number", "X/R of the network behind it", low=0, aliases=words("xr x1r1 relacion_x_r")),
        Column(
            "sc1_mva",
            "number",
            "Single-phase fault level: √3 × kv × the fault's current",
            "MVA",
            low=0,
            aliases=words("scc1 scc_1f mvasc1 cortocircuito_monofasico"),
        ),
        Column("i3_ka", "number", "In place of `sc_mva`", "kA", low=0, aliases=words("icc3 icc_3f icc_trifasica")),
        Column("i1_ka", "number", "In place of `sc1_mva`", "kA", low=0, aliases=words("icc1 icc_1f icc_monofasica")),
        BREAKING,
        NODE,
    ),
    geometry="point",
    aliases=words("source fuente fonte cabecera cabeceira subestacion subestacao substation ssee alimentador feeder"),
)
LINES = InputTable(
    "lines",
    "MV lines, LV lines and service drops",
    (
        _id_of("tramo trecho segmento", "branch_id", "line_id", "section_id"),
        FEEDER,
        *ENDS,
        Column("conductor", "text", "A row of `conductors`, or a gauge of the catalogue"),
        Column("level", "choice", "Voltage level", default="mv", choices=("mv", "lv", "drop")),
        PHASES,
        Column("length_m", "number", "Default: the geometry's", "m", low=0),
        Column(
            "length_unit",
            "text",
            "The unit of this row's length: m, km, ft, kft or mi",
            aliases=words("length_units unidad_longitud unidad_largo unidade_comprimento unid_long um_longitud"),
        ),
        Column("neutral", "text", "The neutral's conductor, or `none` where the earth is the only return"),
        Column("structure", "text", "Pole structure, for an impedance by Carson's equations"),
        Column(
            "normally_open",
            "flag",
            "A tie that carries no current",
            aliases=words("is_normally_open normalmente_abierto normalmente_abierta normalmente_aberto"),
        ),
        Column("operable", "flag", "Whether `[works]` may open or close it", aliases=words("maniobrable")),
        Column("in_parallel", "flag", "A real second circuit beside an equal line, and not a copy of it"),
        *WIRE,
        *SECTION_OHMS,
        *SURROUNDINGS,
    ),
    one_of=(("conductor", "r_ohm_km", "r_ohm"),),
    geometry="line",
    aliases=words("line linea linha tramo trecho segmento vano red rede acometida empalme ramal ramais"),
)
CONDUCTORS = InputTable(
    "conductors",
    "The user's own conductors, which come before the catalogue",
    (
        Column(
            "id",
            "text",
            "The name that lines use",
            required=True,
            aliases=words("conductor condutor nombre nome name calibre"),
        ),
        *(replace(column, required=True) for column in WIRE[:2]),
        *WIRE[2:],
        *MATRIX,
    ),
    aliases=words("conductor condutor cable cabo calibre"),
)
STRUCTURES = InputTable(
    "structures",
    "The user's own pole structures: one row for each wire",
    (
        Column("structure", "text", "The name that lines use", required=True),
        Column("wire", "choice", "The position's phase, or n", required=True, choices=("a", "b", "c", "n")),
        Column("x_m", "number", "Offset from the pole", "m", required=True),
        Column("height_m", "number", "Height above the ground", "m", required=True, low=0),
    ),
    aliases=words("structure"),
)
TRANSFORMERS = InputTable(
    "transformers",
    "Distribution transformers, MV step-downs and the substation's transformer",
    (
        _id_of("trafo transformador td", "placa", "nombre", "nome", "name"),
        FEEDER,
        replace(ENDS[0], aliases=(*ALIASES["from_node"], *words("nodo_mt nodo_primario node nodo"))),
        replace(ENDS[1], aliases=(*ALIASES["to_node"], *words("nodo_bt nodo_secundario"))),
        Column("kva", "number", "Rating", "kVA", required=True, low=0.1),
        Column("phases", "phases", "The primary's phases; default: all that are present upstream"),
        Column(
            "connection",
            "choice",
            "Or a vector group such as Dyn11. Default: the country's usual one for that many phases",
            choices=("dyn", "ynyn", "single", "split", "open_wye", "dd", "yd", "ynd"),
            aliases=words("vector_group grupo_vectorial grupo_de_conexion grupo_ligacao"),
        ),
        Column(
            "clock",
            "number",
            "The secondary lags by 30° times this. Default: the vector group's, or else 1 or 0",
            low=0,
            high=11,
            whole=True,
            aliases=words("clock_number indice_horario"),
        ),
        Column(
            "centre_tap",
            "choice",
            "The phases of a delta secondary that have the neutral between them. Default: AB for open_wye, else none",
            choices=("AB", "BC", "AC", "none"),
            aliases=words("center_tap fases_toma_central"),
        ),
        Column("lv_phases", "phases", "For a single unit of a delta bank, the secondary phases that it lies between"),
        Column(
            "kv_lv",
            "number",
            "The secondary, line to line; 0.24 for 120/240 V",
            "kV",
            low=0.1,
            high=70,
            other_unit=OtherUnit("V", 100, 70_000, 0.001),
        ),
        NO_LOAD_W,
        LOAD_LOSS_W,
        Column("x_pct", "number", "Leakage reactance", "%", low=0, high=30),
        Column(
            "i0_pct",
            "number",
            "No-load current, which magnetises the core. Default: only what the no-load loss draws",
            "%",
            low=0,
            high=20,
            aliases=words("i0_percent corriente_vacio corriente_excitacion corrente_excitacao exciting_current"),
        ),
        Column(
            "tap",
            "number",
            "1.045 raises the secondary 4.5 %",
            "pu",
            default=1.0,
            low=0.8,
            high=1.2,
            other_unit=OtherUnit("%", 80, 120, 0.01),
        ),
        Column("private", "flag", "Behind an MV customer's meter", default=False),
        Column(
            "earth_ohm",
            "number",
            "With single-wire earth return: the resistance of the primary's electrode",
            "Ω",
            low=0,
            high=1000,
            aliases=words("resistencia_electrodo electrode_resistance resistencia_mrt r_mrt"),
        ),
        *controls.TAP_CHANGER,
    ),
    geometry="point",
    aliases=words("transformer transformador trafo transfo td"),
)
SWITCHES = InputTable(
    "switches",
    "Switches, fuses and reclosers",
    (
        replace(ID, aliases=(*ALIASES["id"], "switch_id")),
        FEEDER,
        *ENDS,
        LINE,
        Column("closed", "flag", "Whether it conducts", required=True, aliases=(*ALIASES["closed"], "base_status")),
        Column(
            "operable", "flag", "Whether `[works]` may move it. Default: all but fuses", aliases=words("maniobrable")
        ),
        Column("device", "text", "fuse, recloser, breaker or disconnector", aliases=words("tipo_equipo dispositivo")),
        Column("rated_a", "number", "Rated current, for `[connection]`", "A", low=0, aliases=words("capacidad_normal")),
        BREAKING,
    ),
    geometry="any",
    aliases=words(
        "switch seccionador seccionamiento interruptor desconectador reconectador religador "
        "cuchilla fusible chave maniobra"
    ),
)
REGULATORS = InputTable(
    "regulators",
    "Step voltage regulators, one row for each bank",
    (
        ID,
        FEEDER,
        *ENDS,
        Column("v_set_pu", "number", "Set point", "pu", required=True, low=0.8, high=1.2, other_unit=PERCENT_VOLTAGE),
        Column("connection", "choice", "Default: wye", choices=("wye", "open_delta", "closed_delta")),
        NO_LOAD_W,
        LOAD_LOSS_W,
        Column("max_a", "number", "Rated line current; needed with `load_loss_w`", "A", low=0),
        Column(
            "reverse", "choice", "What it does under reverse flow", default="regulate", choices=("regulate", "neutral")
        ),
        *controls.REGULATOR_CONTROL,
    ),
    geometry="any",
    aliases=words("regulator regulador"),
)
CAPACITORS = InputTable(
    "capacitors",
    "Shunt capacitor banks",
    (
        ID,
        FEEDER,
        NODE,
        LINE,
        Column(
            "kvar",
            "number",
            "Rating of the whole bank at nominal voltage",
            "kvar",
            required=True,
            low=0,
            aliases=words("kvar_nom potencia capacidad pot_nom pot"),
        ),
        PHASES,
        Column("on_time", "clock", "When it is switched on each day; default: always on"),
        Column("off_time", "clock", "When it is switched off each day"),
        controls.BETWEEN_PHASES,
        *controls.CAPACITOR_CONTROL,
    ),
    geometry="point",
    aliases=words("capacitor condensador"),
)
_ACCOUNTS = words(
    "cuenta n_cuenta nro_cuenta numero_cuenta conta account contrato instalacao uc unidade_consumidora abonado usuario"
)
CUSTOMERS = InputTable(
    "customers",
    "Customers and street lights, with their bills",
    (
        _id_of("cliente suministro sumin servicio consumidor customer", "nis", "nic", "load_id", *_ACCOUNTS),
        FEEDER,
        NODE,
        LINE,
        *ENERGY,
        Column(
            "kw",
            "number",
            "A street light's nameplate power, in place of its energy",
            "kW",
            low=0,
            aliases=words("potencia_lampara pot_lamp potencia_luminaria"),
        ),
        Column(
            "load_kw",
            "number",
            "Where there are no bills: its power at every hour, or at the peak of its `curve`",
            "kW",
            low=0,
            aliases=words("p pd pl p_load p_carga carga active_power"),
        ),
        Column(
            "kvar",
            "number",
            "The reactive power that goes with `load_kw`",
            "kvar",
            aliases=words("q qd ql q_load q_carga load carga reactive_power"),
        ),
        Column("level", "choice", "Voltage level", default="lv", choices=("mv", "lv")),
        Column("class", "text", "Tariff class; `lighting` has no meter"),
        Column(
            "meter_type",
            "text",
            "Its kind of meter, where `meter_w` goes by type",
            aliases=words("tipo_medidor tipo_de_medidor tipo_contador tipmed"),
        ),
        CURVE,
        PHASES,
        Column("transformer", "text", "The transformer that feeds it"),
        POWER_FACTOR,
        controls.BETWEEN_PHASES,
        *controls.PHASE_SHARES,
        *controls.LOAD_MODEL,
    ),
    one_of=(("kwh", *MONTHLY_KWH, "load_kw", "kw"),),
    geometry="point",
    aliases=words("customer cliente consumidor usuario abonado suministro medidor alumbrado luminaria iluminacao"),
)
GENERATORS = InputTable(
    "generators",
    "Distributed generators",
    (
        _id_of("generador gerador generator central planta usina", "nombre", "nome", "name"),
        FEEDER,
        NODE,
        LINE,
        Column(
            "kw",
            "number",
            "Rated or authorised power",
            "kW",
            required=True,
            low=0,
            aliases=words(
                "potencia_autorizada capacidad_inyeccion potencia_instalada pot_inst potencia_nominal potencia "
                "capacidad capacity pot_nom pot p"
            ),
        ),
        Column(
            "installed_kw",
            "number",
            "Installed power, where it is more than `kw`",
            "kW",
            low=0,
            # The last of them ranks lower here than under `kw`, which takes it where there is no authorised power.
            aliases=words("capacidad_instalada installed_capacity installed_power potencia_instalada"),
        ),
        Column(
            "installed_kva",
            "number",
            "Its machines' rated apparent power, which feeds a fault. Default: installed power over power factor",
            "kVA",
            low=0,
            aliases=words("potencia_aparente potencia_aparente_nominal"),
        ),
        *ENERGY,
        Column("level", "choice", "Default: its node's, else by its size", choices=("mv", "lv")),
        Column("pmgd", "flag", "Whether it enters the FR matrix", default=False),
        Column("technology", "text", "Such as solar, hydro, wind or diesel"),
        Column(
            "stage",
            "text",
            "operating (if empty), construction, approved (it has its ICC), applied or withdrawn",
            aliases=words("estado_pmgd estado_proyecto estado_solicitud estado_conexion estado_tramitacion"),
        ),
        Column(
            "machine",
            "text",
            "inverter, synchronous, induction or doubly_fed",
            aliases=words("maquina tipo_maquina tipo_generador"),
        ),
        Column("storage_kw", "number", "Its battery's power", "kW", low=0, aliases=words("potencia_almacenamiento")),
        Column("blocks", "text", "The time blocks that it keeps to: B5 B6", aliases=words("bloques bloques_horarios")),
        CURVE,
        PHASES,
        controls.BETWEEN_PHASES,
        Column("transformer", "text", "The transformer that it feeds into"),
        Column(
            "power_factor",
            "number",
            "Where its series has no Q; negative if it absorbs",
            low=-1,
            high=1,
            other_unit=PERCENT_FACTOR,
        ),
    ),
    geometry="point",
    aliases=words("generator generador gerador pmgd central centrais planta usina gd generacion geracao"),
)

LAYERS = {
    table.name: table
    for table in (
        SOURCES,
        LINES,
        CONDUCTORS,
        STRUCTURES,
        TRANSFORMERS,
        SWITCHES,
        REGULATORS,
        CAPACITORS,
        CUSTOMERS,
        GENERATORS,
    )
}
