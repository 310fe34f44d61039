"""The result tables of `[campaign]`. The Base de Datos Madre is headed with words that `columns.py` reads back."""

from gridloss.analyses.campaign.columns import WEEK_KVARH, WEEK_KW
from gridloss.analyses.campaign.messages import BALANCE_ITEMS, DAYS, PROBLEMS
from gridloss.analyses.sample.results import CUSTOMER, PARTICULARS, listed
from gridloss.columns.results import Label, ResultTable, pick
from gridloss.text import Text

DAY_TYPES = {"weekday": Text("Weekday", "Día hábil"), "saturday": DAYS["saturday"], "sunday": DAYS["sunday"]}
BANDS = {
    "peak": Text("Peak", "Punta"),
    "intermediate": Text("Intermediate", "Intermedia"),
    "valley": Text("Valley", "Valle"),
}
FACTORS = {f"E_{code}": Text(f"E {name.en.lower()}", f"E {name.es.lower()}") for code, name in BANDS.items()}
ITEMS = {
    "input": Text("Metered input", "Entrada medida"),
    "expanded": Text("Expanded sample", "Muestra expandida"),
    "not_sampled": Text("Customers outside the sample", "Usuarios fuera del muestreo"),
    "difference": Text("Losses and error", "Pérdidas y error"),
}

STATES = {
    "valid": Text("Valid", "Válida"),
    "replaced": Text("Replaced", "Reemplazada"),
    "failed": Text("Failed", "No válida"),
    "not_measured": Text("No readings", "Sin lecturas"),
    "pending": Text("Pending", "Pendiente"),
}
_SHARED = CUSTOMER | {
    "drawn_stratum": Label("Drawn stratum", "Estrato sorteado").means("Before reassignment"),
    "valid": Label("Valid", "Válida"),
    "problems": Label("Problems", "Problemas", values=listed(PROBLEMS)),
    "measured": Label("Measured", "Medidos", decimals=0),
    "monthly_kwh": Label("Monthly energy", "Energía mensual", "kWh", 1).means("Thirty days at the week's mean power"),
    "monthly_kw": Label("Monthly demand", "Potencia mensual", "kW", 2).means("The week's maximum"),
    "load_factor": Label("Load factor", "Factor de carga", decimals=3),
    "day": Label("Day", "Día", values=DAYS),
    "time": Label("Time", "Hora"),
    "start": Label("Start", "Inicio"),
    "end": Label("End", "Fin"),
    "new_code": Label("New code", "Código nuevo").means("For the readings of the new visit"),
    "factor": Label("Factor", "Factor", values=FACTORS),
    "value": Label("Value", "Valor", decimals=4),
    "relative_error_pct": Label("Relative error", "Error relativo", "%", 1).means("z · `std_error` / `value`"),
    "measurements": Label("Measurements", "Mediciones", decimals=0).means("Customer-weeks"),
    "peak_day": Label("Day", "Día", values=DAYS),
    "peak_time": Label("Time", "Hora"),
    "energy_pct": Label("Energy", "Energía", "%", 1),
    "power_pct": Label("Power", "Potencia", "%", 1),
}
# Headed so that the sheet can be the `curves` of another study.
_CURVE = {
    "curve": Label("Curve", "Curva"),
    "day_type": Label("Day type", "Tipo de día", values=DAY_TYPES),
    "mean": Label("Mean", "Media", "pu", 4),
    "std": Label("std", "Desviación", "pu", 4).means("Standard deviation"),
    "class": Label("Class", "Clase"),
    "kwh_from": Label("kwh_from", "kwh_from").means("The monthly bills that take this curve"),
    "kwh_to": Label("kwh_to", "kwh_to"),
}
_LAMP = {
    "rating_w": Label("Rating", "Potencia nominal", "W", 0),
    "lamps": Label("Lamps measured", "Lámparas medidas", decimals=0),
    "measured_w": Label("Measured power", "Potencia medida", "W", 1),
    "hours_lit": Label("Hours lit a day", "Horas encendida al día", decimals=2),
    "nameplate_kwh": Label("Nameplate energy", "Energía de placa", "kWh", 1).means(
        "In thirty days, at `lamp_hours` a day"
    ),
    "power_ratio": Label("Power / nameplate", "Potencia / placa", decimals=3),
    "energy_ratio": Label("Energy / nameplate", "Energía / placa", decimals=3),
    "loss_w": Label("Power loss", "Pérdida de potencia", "W", 1).means("Measured − nameplate"),
    "loss_kwh": Label("Energy loss", "Pérdida de energía", "kWh", 1),
}
_CURVE_NAMES = "curve day_type time mean std class kwh_from kwh_to"
_LAMP_NAMES = (
    "lamps nameplate_w measured_w hours_lit nameplate_kwh monthly_kwh power_ratio energy_ratio loss_w loss_kwh"
)


def _table(title: Text, about: Text, names: str, optional: str = "", /, **own: Label) -> ResultTable:
    return ResultTable(title, about, pick(f"{names} {optional}", _SHARED, **own), optional.split())


TABLES = {
    "factors": _table(
        Text("Tariff factors", "Factores tarifarios"),
        Text("Each factor with its errors and intervals", "Cada factor con sus errores e intervalos"),
        "category factor value std_error relative_error_pct meets_limit low high resampled_bias resampled_low "
        "resampled_high measurements value_as_drawn",
        "lowest_week highest_week",
        lowest_week=Label("Lowest week", "Semana más baja", decimals=4).means(
            "Its range over the single weeks, in a category that is taken week by week"
        ),
        highest_week=Label("Highest week", "Semana más alta", decimals=4),
        std_error=Label("Standard error", "Error estándar", decimals=4),
        meets_limit=Label("Within the limit", "Cumple el límite"),
        low=Label("From", "Desde", decimals=3).means("The regulator's interval"),
        high=Label("To", "Hasta", decimals=3),
        resampled_bias=Label("Resampled bias", "Sesgo remuestreado", decimals=4),
        resampled_low=Label("Resampled, from", "Remuestreo, desde", decimals=3).means(
            "The interval that allows for the uncertain moment of the peak"
        ),
        resampled_high=Label("Resampled, to", "Remuestreo, hasta", decimals=3),
        value_as_drawn=Label("As drawn", "Según el sorteo", decimals=4).means(
            "With each customer in the stratum that it was drawn from, and with the same weight for any number of weeks"
        ),
    ),
    "category_demand": _table(
        Text("Demand by category", "Demanda por categoría"),
        Text("Each category's expanded power", "La potencia expandida de cada categoría"),
        "category level population measured mean_kw mean_error_kw billed_mean_kw peak_kw peak_day peak_time "
        "peak_band load_factor at_system_peak_kw simultaneity period_weeks",
        mean_kw=Label("Mean", "Media", "kW", 1),
        mean_error_kw=Label("Its standard error", "Su error estándar", "kW", 1),
        billed_mean_kw=Label("Mean of the bills", "Media facturada", "kW", 1),
        peak_kw=Label("Peak", "Máximo", "kW", 1),
        peak_band=Label("Band", "Banda", values=BANDS),
        at_system_peak_kw=Label("At the system's peak", "En el máximo del sistema", "kW", 1),
        simultaneity=Label("Simultaneity", "Simultaneidad", decimals=3).means("`at_system_peak_kw` / `peak_kw`"),
        period_weeks=Label("Weeks in the period", "Semanas del período", decimals=0),
    ),
    "level_peaks": _table(
        Text("Peak of each level", "Máximo de cada nivel"),
        Text(
            "When each voltage level peaks, in the mean week",
            "Cuándo ocurre el máximo de cada nivel, en la semana media",
        ),
        "level peak_from peak_day peak_time peak_kw explained_pct",
        peak_from=Label("From", "Según", values={"metered": ITEMS["input"], "sample": ITEMS["expanded"]}),
        explained_pct=Label("Explained by the customers", "Explicado por los usuarios", "%", 1),
    ),
    "campaign_period": _table(
        Text("Period of the campaign", "Período de la campaña"),
        Text("The days that the factors and the balance cover", "Los días que cubren los factores y el balance"),
        "first_day last_day hours",
        first_day=Label("First day", "Primer día"),
        last_day=Label("Last day", "Último día"),
        hours=Label("Hours", "Horas", decimals=0),
    ),
    "period_balance": _table(
        Text("Balance of the period", "Balance del período"),
        Text("Energy and power by level and category", "Energía y potencia por nivel y categoría"),
        "item level category mwh mw energy_pct power_pct",
        item=Label("Item", "Concepto", values=BALANCE_ITEMS),
        mwh=Label("Energy", "Energía", "MWh", 2),
        mw=Label("At the peak", "En el máximo", "MW", 3).means("The input's is its highest reading in the period"),
    ),
    "factor_comparison": _table(
        Text("Against the earlier study", "Frente al estudio anterior"),
        Text("Each factor beside its earlier value", "Cada factor junto a su valor anterior"),
        "category factor value earlier_value change_pct beyond_errors relative_error_pct earlier_relative_error_pct "
        "measurements earlier_measurements",
        earlier_value=Label("Earlier value", "Valor anterior", decimals=4),
        change_pct=Label("Change", "Cambio", "%", 1),
        beyond_errors=Label("Beyond the errors", "Supera los errores").means("Empty if the earlier error is unknown"),
        earlier_relative_error_pct=Label("Earlier error", "Error anterior", "%", 1),
        earlier_measurements=Label("Earlier measurements", "Mediciones anteriores", decimals=0),
    ),
    "expansion": _table(
        Text("Expansion factors", "Factores de expansión"),
        Text("Whom each stratum's measurements stand for", "A quiénes representan las mediciones de cada estrato"),
        "category stratum kind population planned measured valid_measurements valid_customers stands_for covered_by "
        "expansion_factor to_measure",
        planned=Label("Planned", "Previstas", decimals=0),
        valid_measurements=Label("Valid, after reassignment", "Válidas, tras reasignar", decimals=0),
        valid_customers=Label("Their customers", "Sus usuarios", decimals=0),
        stands_for=Label("Customers stood for", "Usuarios representados", decimals=0),
        covered_by=Label("Stood for by stratum", "Representado por el estrato").means(
            "Another stratum, if this one has no valid measurement"
        ),
        expansion_factor=Label("Expansion factor", "Factor de expansión", decimals=2).means(
            "`stands_for` / `valid_measurements`"
        ),
        to_measure=Label("Still to measure", "Por medir", decimals=0),
    ),
    "measurements": _table(
        Text("Validation", "Validación"),
        Text("Each measurement's checks", "Las comprobaciones de cada medición"),
        "id category stratum drawn_stratum start valid problems monthly_kwh monthly_kw weeks_read weeks_failed "
        "holiday_days negatives zero_run zeros missing spike load_factor",
        weeks_read=Label("Weeks read", "Semanas leídas", decimals=0),
        weeks_failed=Label("Weeks that failed", "Semanas rechazadas", decimals=0),
        holiday_days=Label("Holidays replaced", "Feriados reemplazados", decimals=0),
        negatives=Label("Negatives", "Negativos", decimals=0),
        zero_run=Label("Zeros in a row", "Ceros seguidos", decimals=0).means("In quarter hours, like the other counts"),
        zeros=Label("Zeros", "Ceros", decimals=0),
        missing=Label("Missing", "Faltantes", decimals=0),
        spike=Label("Spike", "Pico", decimals=1).means("The largest reading / the eighth largest"),
    ),
    "repeats": _table(
        Text("Measurements to repeat", "Mediciones por repetir"),
        Text("Failed and missing measurements, with new dates", "Mediciones no válidas o faltantes, con fechas nuevas"),
        "id code category stratum problems substitute new_code role recorder install remove",
        PARTICULARS,
        substitute=Label("Next substitute", "Siguiente suplente"),
    ),
    "extra_visits": _table(
        Text("Extra visits", "Visitas adicionales"),
        Text(
            "Substitutes for the strata that reassignment leaves short",
            "Suplentes para los estratos que la reasignación deja cortos",
        ),
        "id code category stratum new_code role recorder install remove",
        PARTICULARS,
    ),
    "field_control": _table(
        Text("Control of the field work", "Control del trabajo de campo"),
        Text(
            "Each customer's planned dates, and what was measured", "Las fechas previstas de cada usuario, y lo medido"
        ),
        "id code category stratum role status recorder install remove start end weeks",
        PARTICULARS,
        status=Label("Status", "Estado", values=STATES),
        weeks=Label("Valid weeks", "Semanas válidas", decimals=0),
    ),
    "validation_limits": _table(
        Text("Validation limits", "Límites de validación"),
        Text("The limits for each category, in quarter hours", "Los límites de cada categoría, en cuartos de hora"),
        "category self_producer max_zero_run max_zeros max_missing max_spike min_load_factor max_load_factor weeks",
        self_producer=Label("Self-producer", "Autoproductor"),
        max_zero_run=Label("Zeros in a row", "Ceros seguidos", decimals=0),
        max_zeros=Label("Zeros", "Ceros", decimals=0),
        max_missing=Label("Missing", "Faltantes", decimals=0),
        max_spike=Label("Spike", "Pico", decimals=1),
        min_load_factor=Label("Least load factor", "Factor de carga mínimo", decimals=2),
        max_load_factor=Label("Most load factor", "Factor de carga máximo", decimals=2),
        weeks=Label(
            "Weeks used",
            "Semanas usadas",
            values={
                "all": Text("All", "Todas"),
                "first": Text("The first", "La primera"),
                "mean": Text("Their mean", "Su promedio"),
            },
        ),
    ),
    "week_curves": _table(
        Text("Weekly curves", "Curvas semanales"),
        Text("Each category's expanded week", "La semana expandida de cada categoría"),
        "category day time p_kw",
        p_kw=Label("Power", "Potencia", "kW", 1),
    ),
    "curves": _table(
        Text("Curves", "Curvas"),
        Text("Per-unit curves by category and day type", "Curvas por unidad, por categoría y tipo de día"),
        _CURVE_NAMES,
        **_CURVE,
    ),
    "stratum_curves": _table(
        Text("Stratum curves", "Curvas por estrato"),
        Text("Per-unit curves by stratum and day type", "Curvas por unidad, por estrato y tipo de día"),
        _CURVE_NAMES,
        **_CURVE,
    ),
    "lighting": _table(
        Text("Street lighting", "Alumbrado público"),
        Text("One lamp of each technology, against nameplate", "Una lámpara de cada tecnología, frente a su placa"),
        f"technology {_LAMP_NAMES}",
        **_LAMP,
    ),
    "lighting_ratings": _table(
        Text("Street lighting by rating", "Alumbrado por potencia"),
        Text("The same for each nameplate power", "Lo mismo para cada potencia de placa"),
        f"technology rating_w {_LAMP_NAMES}",
        **_LAMP,
    ),
    "input_balance": _table(
        Text("Balance against the input", "Balance frente a la entrada"),
        Text("The expanded week against the metered one", "La semana expandida frente a la medida"),
        "item week_kwh at_peak_kw energy_pct power_pct",
        item=Label("Item", "Concepto", values=ITEMS),
        week_kwh=Label("Energy in a week", "Energía semanal", "kWh", 0),
        at_peak_kw=Label("At the input's peak", "En el máximo de la entrada", "kW", 1),
    ),
    "input_week": _table(
        Text("Input by hour", "Entrada por hora"),
        Text("That balance for each hour of the week", "Ese balance para cada hora de la semana"),
        "day time input_kw expanded_kw not_sampled_kw difference_kw",
        **{f"{code}_kw": Label(name.en, name.es, "kW", 1) for code, name in ITEMS.items()},
    ),
    "base_madre": _table(
        Text("Base de Datos Madre", "Base de Datos Madre"),
        Text(
            "Each customer-week in kW; kw_001 starts on Sunday at 00:00",
            "Cada usuario-semana en kW; kw_001 empieza el domingo a las 00:00",
        ),
        "id code category stratum drawn_stratum level week start end weeks valid problems mean_kvar monthly_kwh "
        f"monthly_kw format {' '.join(WEEK_KW)}",
        " ".join([PARTICULARS, *WEEK_KVARH]),
        week=Label("Field week number", "Número de semana en campo", decimals=0),
        weeks=Label("Weeks", "Semanas", decimals=0),
        mean_kvar=Label("Mean reactive", "Reactiva media", "kvar", 3),
        format=Label("Format", "Formato", decimals=0).means("The version of the stored base"),
        **{name: Label(name, name, decimals=3, meaning="The power in each quarter hour, in kW") for name in WEEK_KW},
        **{name: Label(name, name, decimals=3, meaning="The reactive energy in each, in kvarh") for name in WEEK_KVARH},
    ),
}
LAYERS = {
    "new_visits": _table(
        Text("New visits", "Visitas nuevas"),
        Text(
            "The repeats and extra visits, under their new codes",
            "Las repeticiones y visitas adicionales, con sus códigos nuevos",
        ),
        "id code category stratum recorder install remove",
        PARTICULARS,
    )
}
