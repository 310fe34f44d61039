"""The columns that say how loads follow the voltage, and how taps and capacitors are controlled."""

from gridloss.columns.spec import PERCENT_VOLTAGE, Column, words


def _share(name: str, description: str, aliases: str) -> Column:
    return Column(name, "number", description, low=0, high=1, aliases=words(aliases))


def _voltage(name: str, description: str, aliases: str) -> Column:
    return Column(
        name, "number", description, "pu", low=0.8, high=1.2, other_unit=PERCENT_VOLTAGE, aliases=words(aliases)
    )


LOAD_MODEL = (
    _share("z_share", "The share of constant impedance", "fraccion_z impedancia_constante zip_z const_z z_constante"),
    _share("i_share", "The share of constant current", "fraccion_i corriente_constante zip_i const_i i_constante"),
    _share("z_q_share", "The same for Q; default: as for P", "fraccion_z_q zip_z_q const_z_q"),
    _share("i_q_share", "The same for Q; default: as for P", "fraccion_i_q zip_i_q const_i_q"),
    Column(
        "p_exponent",
        "number",
        "P goes as the voltage to this power, in place of the shares",
        low=0,
        high=4,
        aliases=words("exponente_p expoente_p cvr_watts"),
    ),
    Column(
        "q_exponent",
        "number",
        "The same for Q; default: as for P",
        low=0,
        high=8,
        aliases=words("exponente_q expoente_q cvr_vars"),
    ),
)
BETWEEN_PHASES = Column(
    "between_phases",
    "flag",
    "True if it is connected between its phases (delta), false if to neutral",
    aliases=words("entre_fases conexion_delta conexion_triangulo"),
)
PHASE_SHARES = tuple(
    Column(
        f"phase_{phase.lower()}_share",
        "number",
        f"Its part on phase {phase}, or across {pair} if between phases; in any unit",
        low=0,
        aliases=tuple(f"{word}_{phase}" for word in words("share fraccion_fase fraccion reparto_fase reparto")),
    )
    for phase, pair in zip("ABC", ("AB", "BC", "CA"), strict=True)
)
SENSED_PHASE = Column(
    "sensed_phase", "phases", "The one phase that its control measures", aliases=words("fase_medida fase_control")
)
TAP_CONTROL = (
    Column(
        "band_pct",
        "number",
        "The band's whole width; default: the nearest step is taken",
        "%",
        low=0,
        high=20,
        aliases=words("ancho_banda banda_muerta largura_banda bandwidth banda ancho_de_banda"),
    ),
    *(
        Column(
            f"ldc_{part}_{unit.lower()}",
            "number",
            f"Line-drop compensation: its {part.upper()}, {where}",
            symbol,
            low=-limit,
            high=limit,
            aliases=(f"compensacion_{part}", f"compensacao_{part}", f"{part}_ldc"),
        )
        for unit, symbol, where, limit in (
            ("V", "V", "as set on the relay", 50),
            ("ohm", "Ω", "in the line's ohms", 200),
        )
        for part in "rx"
    ),
    Column(
        "ct_primary_a",
        "number",
        "The current transformer's primary rating; needed with `ldc_r_v`",
        "A",
        low=1,
        aliases=words("primario_tc tc_primario ctprim"),
    ),
    Column(
        "pt_ratio",
        "number",
        "The voltage transformer's ratio; default: nominal voltage over 120 V",
        low=1,
        aliases=words("razon_tp relacion_tp relacao_tp"),
    ),
    Column(
        "remote_node", "text", "The node whose voltage it holds", aliases=words("nodo_remoto barra_remota remote_bus")
    ),
    SENSED_PHASE,
    Column(
        "tap_step_pct", "number", "One step; default: 0.625", "%", low=0.1, high=5, aliases=words("paso_regulacion")
    ),
    Column(
        "steps_each_way",
        "number",
        "Steps above, and below, the neutral one; default: 16",
        low=1,
        high=50,
        whole=True,
        aliases=words("pasos_por_lado pasos_cada_lado"),
    ),
)
TAP_CHANGER = (
    _voltage("v_set_pu", "The set point of its on-load tap changer, if it has one", ""),
    *TAP_CONTROL,
)
REGULATOR_CONTROL = (
    *(
        _voltage(
            f"v_set_{phase}_pu",
            f"The set point of phase {phase.upper()}, if it differs",
            f"consigna_{phase} consigna_fase_{phase}",
        )
        for phase in "abc"
    ),
    Column("ganged", "flag", "Whether all phases move together", aliases=words("mando_conjunto mando_unico tripolar")),
    *TAP_CONTROL,
)
CAPACITOR_CONTROL = (
    _voltage("on_below_pu", "By voltage: it is switched on below this", "tension_conexion conecta_bajo"),
    _voltage("off_above_pu", "By voltage: it is switched off above this", "tension_desconexion desconecta_sobre"),
    *(
        Column(
            f"{name}_{unit.lower()}", "number", f"By {by}: it is switched {text} this", unit, low=low, aliases=aliases
        )
        for by, unit, word, low in (("current", "A", "corriente", 0), ("reactive power", "kvar", "reactivos", None))
        for name, text, aliases in (
            ("on_above", "on above", (f"{word}_conexion", "conecta_sobre")),
            ("off_below", "off below", (f"{word}_desconexion", "desconecta_bajo")),
        )
    ),
    Column(
        "watched_line",
        "text",
        "The line whose current or kvar it measures; default: the one that feeds it",
        aliases=words("tramo_medido linea_medida monitored_line"),
    ),
    SENSED_PHASE,
    Column(
        "initially_on",
        "flag",
        "Its state while no limit is passed; default: true",
        aliases=words("inicialmente_conectado conectado_inicial"),
    ),
)


def names_of(*columns: Column) -> list[str]:
    return [column.name for column in columns]
