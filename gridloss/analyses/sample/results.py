"""The result tables of `[sample]`. Those that `[campaign]` reads back are headed with words that it knows."""

from collections.abc import Mapping
from itertools import combinations

from gridloss.analyses.sample import columns
from gridloss.analyses.sample.messages import REASONS, VARIABLES
from gridloss.columns.results import MONTHS, Label, ResultTable, pick
from gridloss.text import Text


def listed(names: Mapping[str, Text]) -> dict[str, Text]:
    """The words for a cell that holds any of these codes, joined by "; " in their order."""
    groups = (group for size in range(1, len(names) + 1) for group in combinations(names, size))
    return {
        "; ".join(group): Text("; ".join(names[code].en for code in group), "; ".join(names[code].es for code in group))
        for group in groups
    }


CUSTOMER = {
    "category": Label("Category", "Categoría"),
    "stratum": Label("Stratum", "Estrato", thousands=False),
    "code": Label("Unique code", "Código único"),
    "population": Label("Population", "Población", decimals=0),
    "kind": Label(
        "Kind",
        "Tipo",
        values={
            "sampled": Text("Sampled", "Muestreado"),
            "outsized": Text("Outsized", "Desproporcionado"),
            "hourly": Text("Hourly", "Horario"),
            "few": Text("Few", "Pocos"),
        },
    ),
    "name": Label("Name", "Nombre"),
    "address": Label("Address", "Dirección"),
    "locality": Label("Locality", "Lugar poblado"),
    "municipality": Label("Municipality", "Municipio"),
    "department": Label("Department", "Departamento"),
    "longitude": Label("Longitude", "Longitud", decimals=6).means("In degrees of WGS 84"),
    "latitude": Label("Latitude", "Latitud", decimals=6),
    "x": Label("x", "x", thousands=False).means("As given, if its coordinate system is unknown"),
    "y": Label("y", "y", thousands=False),
    "role": Label(
        "Role", "Rol", values={"titular": Text("Titular", "Titular"), "substitute": Text("Substitute", "Suplente")}
    ),
    "replaces": Label("Replaces", "Reemplaza a").means("The titular customer of a substitute"),
    "recorder": Label("Recorder", "Registrador", decimals=0),
    "install": Label("Installation", "Instalación"),
    "remove": Label("Removal", "Retiro"),
    "account": Label("Account", "Cuenta"),
    "meter": Label("Meter", "Medidor"),
    "nameplate_w": Label("Nameplate", "Placa", "W", 0),
}
# Carried from the billing file, if it has them.
PARTICULARS = " ".join(column.name for column in (*columns.LAMP, *columns.PARTICULARS))
_MEAN_BILLS = "annual_kwh mean_kwh std_kwh mean_kw"
_SHARED = CUSTOMER | {
    "variable": Label(
        "Variable",
        "Variable",
        values={
            "energy": Text("Energy", "Energía"),
            "demand": Text("Demand", "Potencia"),
            "nameplate": Text("Nameplate", "Placa"),
        },
    ),
    "lower": Label("Lower limit", "Límite inferior", decimals=1).means(
        "In kWh a month, or in kW if the category is stratified by demand"
    ),
    "upper": Label("Upper limit", "Límite superior", decimals=1).means("Inclusive"),
    "size": Label("Size", "Tamaño", decimals=0).means("Customers to measure"),
    "strata": Label("Strata", "Estratos", decimals=0),
    "cv": Label("CV within strata", "CV en los estratos", decimals=4).means("√(ΣWⱼSⱼ²) / ȳ"),
    "reason": Label("Reason for exclusion", "Motivo de exclusión", values=listed(REASONS)),
    "annual_kwh": Label("Annual energy", "Energía anual", "kWh", 0),
    "mean_kwh": Label("Mean monthly energy", "Energía media mensual", "kWh", 1),
    "std_kwh": Label("Deviation between months", "Desviación intermensual", "kWh", 1),
    "mean_kw": Label("Mean monthly demand", "Potencia media mensual", "kW", 1),
    "month": Label("Month of the campaign", "Mes de la campaña", decimals=0),
}
_BILLS = {
    f"{unit.lower()}_{number:02}": Label(month.en, month.es, unit, meaning="As billed in each month")
    for unit in ("kWh", "kW")
    for number, month in enumerate(MONTHS, start=1)
}


def _table(title: Text, about: Text, names: str, optional: str = "", /, **own: Label) -> ResultTable:
    return ResultTable(title, about, pick(f"{names} {optional}", _SHARED, **own), optional.split())


TABLES = {
    "sample_categories": _table(
        Text("Sample by category", "Muestra por categoría"),
        Text("The frame and the sample of each category", "El marco y la muestra de cada categoría"),
        "category variable customers excluded population strata cv formula_size sampled in_full substitutes "
        "size_for_factors",
        excluded=Label("Excluded", "Excluidos", decimals=0),
        formula_size=Label("Size by formula", "Tamaño por fórmula", decimals=1).means(
            "n = n₀ / (1 + n₀/N), before it is allocated to the strata"
        ),
        sampled=Label("Sampled", "Muestreados", decimals=0),
        in_full=Label("Measured in full", "Censados", decimals=0),
        substitutes=Label("Substitutes", "Suplentes", decimals=0),
        size_for_factors=Label("Likely size for the factors", "Tamaño probable para los factores", decimals=0).means(
            "The size that the campaign's factors need to meet their limit"
        ),
    ),
    "strata": _table(
        Text("Strata", "Estratos"),
        Text("The control table of the strata", "La tabla de control de los estratos"),
        "category stratum lower upper population size kind mean std variable billed_kwh excluded_kwh",
        "technology nameplate_w",
        mean=Label("Mean", "Media", decimals=1),
        std=Label("Deviation", "Desvío", decimals=1),
        billed_kwh=Label("Billed", "Facturado", "kWh", 0).means("In the year"),
        excluded_kwh=Label("Excluded", "Excluido", "kWh", 0),
    ),
    "sample": _table(
        Text("Sample", "Muestra"),
        Text("The control table of the customers drawn", "La tabla de control de los usuarios sorteados"),
        f"id category stratum role code replaces rank kind month turn recorder level {_MEAN_BILLS} ticket",
        f"install remove {PARTICULARS}",
        rank=Label("Place in the draw", "Orden en el sorteo", decimals=0),
        turn=Label("Turn", "Turno", decimals=0).means("Its place among the recorder's three measurements of the month"),
        ticket=Label("SHA-256", "SHA-256").means("Of the text `seed:id`: it orders the draw"),
    ),
    "schedule": _table(
        Text("Schedule", "Cronograma"),
        Text("Measurements by month and stratum", "Mediciones por mes y estrato"),
        "month category stratum measurements",
        measurements=Label("Measurements", "Mediciones", decimals=0),
    ),
    "recorders": _table(
        Text("Recorders", "Registradores"),
        Text("The inventory of the campaign's meters", "El inventario de los medidores de la campaña"),
        "recorder serial code brand model accuracy_class measurements",
        "install remove",
        serial=Label("Serial", "Número de serie"),
        brand=Label("Brand", "Marca"),
        model=Label("Model", "Modelo"),
        accuracy_class=Label("Accuracy class", "Clase de precisión"),
        measurements=Label("Measurements", "Mediciones", decimals=0),
        install=Label("First installation", "Primera instalación"),
        remove=Label("Last removal", "Último retiro"),
    ),
    "earlier_sizes": _table(
        Text("Sample against the earlier one", "Muestra frente a la anterior"),
        Text(
            "Each category's size, beside an earlier study's", "El tamaño de cada categoría, y el del estudio anterior"
        ),
        "category population size earlier_size earlier_error_pct size_for_limit",
        earlier_size=Label("Earlier size", "Tamaño anterior", decimals=0),
        earlier_error_pct=Label("Its largest error", "Su mayor error", "%", 1),
        size_for_limit=Label("Size for the limit", "Tamaño para el límite", decimals=0).means(
            "`earlier_size` · (`earlier_error_pct` / the limit)², and at most the population"
        ),
    ),
    "sample_sizes": _table(
        Text("Sample sizes", "Tamaños de muestra"),
        Text("The size for each confidence and error", "El tamaño para cada confianza y error"),
        "category confidence precision size allocated",
        confidence=Label("Confidence", "Confianza", decimals=2),
        precision=Label("Relative error", "Error relativo", decimals=2),
        allocated=Label("After allocation", "Tras la asignación", decimals=0).means(
            "With each stratum's share rounded up"
        ),
    ),
    "strata_options": _table(
        Text("Number of strata", "Cantidad de estratos"),
        Text("Each number of strata that was tried", "Cada cantidad de estratos ensayada"),
        "category strata cv fall_pct size chosen limits",
        fall_pct=Label("Fall", "Reducción", "%", 1).means("Of `cv`, from one stratum fewer"),
        chosen=Label("Chosen", "Elegida"),
        limits=Label("Limits", "Límites"),
    ),
    "strata_classes": _table(
        Text("Dalenius-Hodges classes", "Clases de Dalenius-Hodges"),
        Text("The frequencies that the limits come from", "Las frecuencias de las que salen los límites"),
        "category lower upper f cumulative_root_f",
        f=Label("Frequency", "Frecuencia", decimals=0),
        cumulative_root_f=Label("Cumulative √f", "√f acumulada", decimals=2),
    ),
    "sample_tests": _table(
        Text("Sample tests", "Pruebas de la muestra"),
        Text("Hypothesis tests against the population", "Pruebas de hipótesis frente a la población"),
        "category variable test population_mean sample_mean statistic p_value passed",
        variable=Label("Variable", "Variable", values=VARIABLES),
        test=Label(
            "Test",
            "Prueba",
            values={
                "mean": Text("Mean (z)", "Media (z)"),
                "distribution": Text("Kolmogorov-Smirnov", "Kolmogórov-Smirnov"),
            },
        ),
        population_mean=Label("Population mean", "Media poblacional", decimals=1),
        sample_mean=Label("Sample mean", "Media muestral", decimals=1),
        statistic=Label("Statistic", "Estadístico", decimals=3),
        p_value=Label("p value", "Valor p", decimals=3),
        passed=Label("Passed", "Aprobada"),
    ),
    "sample_histograms": _table(
        Text("Sample histograms", "Histogramas de la muestra"),
        Text("The population and the expanded sample", "La población y la muestra expandida"),
        "category lower upper population_pct sample_pct",
        population_pct=Label("Population", "Población", "%", 1),
        sample_pct=Label("Sample", "Muestra", "%", 1),
    ),
    "frame_exclusions": _table(
        Text("Exclusions from the frame", "Exclusiones del marco"),
        Text("Excluded customers, by the first rule broken", "Usuarios excluidos, por la primera regla incumplida"),
        "category reason customers annual_kwh",
    ),
    "frame": _table(
        Text("Frame before cleaning", "Marco antes de depurar"),
        Text("Every customer, with each exclusion's reasons", "Todos los usuarios, con los motivos de cada exclusión"),
        f"id category stratum reason {_MEAN_BILLS}",
        " ".join([*_BILLS, "arrears unsafe level", PARTICULARS]),
        arrears=Label("In arrears", "En mora"),
        unsafe=Label("Unsafe", "Inseguro"),
        **_BILLS,
    ),
    "frame_clean": _table(
        Text("Frame after cleaning", "Marco depurado"),
        Text("The customers that the sample is drawn from", "Los usuarios entre los que se sortea la muestra"),
        f"id category stratum {_MEAN_BILLS}",
        PARTICULARS,
    ),
}
LAYERS = {
    "visits": _table(
        Text("Visits", "Visitas"),
        Text(
            "The customers that the crews are to visit, and their substitutes",
            "Los usuarios por visitar, y sus suplentes",
        ),
        "id code category stratum role replaces month recorder",
        f"install remove {PARTICULARS}",
    )
}
