"""Findings about the edition of the norm, and the records that it asks for."""

from gridloss.findings import Kind

RULES_NOT_STATED = Kind(
    "fr_rules_not_stated",
    "warning",
    "This matrix follows the practice of 2019, and is not under the current norm (NTCO of February 2026). For one that "
    'can be filed, write rules = "2026" in [fr]. To keep this one, write rules = "2019".',
    "Esta matriz sigue la práctica de 2019 y no la norma vigente (NTCO de febrero de 2026). Para obtener una que pueda "
    'presentarse, escriba rules = "2026" en [fr]. Para conservar esta, escriba rules = "2019".',
    advisory=True,
)
UNDER_A_YEAR = Kind(
    "fr_under_twelve_months",
    "warning",
    "The head's records span {days:,} days, with valid hours in {months} calendar months. The norm asks for at least "
    "12 months of demand (NTCO 2026, article 4-4). Add records or, if the feeder has just changed, say so in the "
    "filing.",
    "Los registros de cabecera abarcan {days:,} días, con horas válidas en {months} meses calendario. La norma pide al "
    "menos 12 meses de demanda (NTCO 2026, artículo 4-4). Agregue registros o, si el alimentador acaba de cambiar, "
    "indíquelo en la minuta.",
)
NO_HEAD_VOLTAGE = Kind(
    "fr_head_voltage_missing",
    "warning",
    "The head has no voltage records, so {v_pu:.3f} pu is taken in every hour. The norm requires its voltage profile "
    "(NTCO 2026, article 4-3). Add `v_kv` or `v_pu` to the head's file.",
    "La cabecera no tiene registros de tensión y se toma {v_pu:.3f} pu en todas las horas. La norma exige su perfil de "
    "tensión (NTCO 2026, artículo 4-3). Agregue `v_kv` o `v_pu` al archivo de cabecera.",
)
OTHER_END = Kind(
    "fr_records_end",
    "note",
    "The records end on {end:%Y-%m-%d}. Those of the yearly filing end on 30 September (NTCO 2026, article 4-3): set "
    "`end` in [period] or, for an update, state its event in [[fr.events]].",
    "Los registros terminan el {end:%d/%m/%Y}. Los del cálculo anual terminan el 30 de septiembre (NTCO 2026, artículo "
    "4-3): fije `end` en [period] o, si es una actualización, indique su evento en [[fr.events]].",
)
NO_REACTIVE_POWER = Kind(
    "fr_plants_at_unity",
    "note",
    "No reactive power is taken for {names}. The norm requires that of the PMGD (NTCO 2026, article 4-3): if they have "
    "any, add `q_kvar` to their series, or give their `power_factor`.",
    "No se considera potencia reactiva en {names}. La norma exige la de los PMGD (NTCO 2026, artículo 4-3): si la "
    "tienen, agregue `q_kvar` a su serie o indique su `power_factor`.",
)
BEFORE_THE_CHANGE = Kind(
    "fr_records_before_change",
    "warning",
    "The topology changed on {day:%Y-%m-%d}, and {hours:,} valid hours are earlier. Records start when the feeder took "
    "its present state (NTCO 2026, article 4-3). If the change moved load, set `start` in [period] to the next day.",
    "La topología cambió el {day:%d/%m/%Y}, y {hours:,} horas válidas son anteriores. Los registros parten desde que "
    "el alimentador está como hoy (NTCO 2026, artículo 4-3). Si el cambio movió carga, fije `start` en [period] al día "
    "siguiente.",
)
TOO_LARGE = Kind(
    "fr_plant_too_large",
    "warning",
    "Its `kw` is {kw:,.0f}, and a PMGD injects {most:,.0f} kW at most (NTCO 2026, article 1-13). It sets Gmax, and "
    "with it every window: give its authorised power, in kW.",
    "Su `kw` es {kw:,.0f}, y un PMGD inyecta a lo más {most:,.0f} kW (NTCO 2026, artículo 1-13). Fija Gmax y con ello "
    "todas las ventanas: indique su potencia autorizada, en kW.",
)
NOT_MARKED = Kind(
    "fr_generator_not_pmgd",
    "warning",
    "This generator of {kw:,.0f} kW is not marked as a PMGD, so it is in neither G nor D and has no FR. If it is one, "
    "set its `pmgd` to true: the other plants' FR depends on it.",
    "Este generador de {kw:,.0f} kW no está marcado como PMGD, así que no entra en G ni en D y no tiene FR. Si lo es, "
    "marque su `pmgd` como verdadero: el FR de las demás centrales depende de ello.",
)
