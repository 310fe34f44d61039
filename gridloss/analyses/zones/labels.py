"""The keys of `[zones]`, as a form names and explains them."""

from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.settings.label import KeyLabel, Labels
from gridloss.text import Text

SECTION = KeyLabel(
    "Density zones | LV losses by zones of load density, on a grid of square cells.",
    "Zonas de densidad | Las pérdidas de BT por zonas de densidad de carga, en una cuadrícula.",
)

LABELS: Labels = {
    ZonesSettings: {
        "cell_m": KeyLabel(
            "Cell size | The side of each square of the grid.",
            "Tamaño de celda | El lado de cada cuadro de la cuadrícula.",
            "m",
            main=True,
        ),
        "rural_customers": KeyLabel(
            "Rural limit | A cell with this many customers or fewer is rural.",
            "Límite rural | Una celda con esta cantidad de clientes o menos es rural.",
            Text("customers", "clientes"),
            main=True,
        ),
        "breaks": KeyLabel(
            "Class limits | jenks finds them from the data. Or give rising limits, separated by semicolons.",
            "Límites de las clases | jenks los obtiene de los datos. O indique límites crecientes, separados por "
            "punto y coma.",
            "MW/km²",
            main=True,
        ),
        "classes": KeyLabel(
            "Urban classes | How many Jenks's method makes.",
            "Clases urbanas | Cuántas forma el método de Jenks.",
            main=True,
        ),
        "method": KeyLabel(
            "Method | The one used in the totals and the balance.",
            "Método | El que se usa en los totales y en el balance.",
            choices={
                "cell": Text("By cell", "Por celda"),
                "span": Text("By span", "Por vano"),
                "circuit": Text("By circuit", "Por circuito"),
            },
            main=True,
        ),
        "voltage_v": KeyLabel(
            "LV voltage | That of the formulas. With three phases, between phases.",
            "Tensión de BT | La de las fórmulas. Con tres fases, entre fases.",
            "V",
            main=True,
        ),
        "phases": KeyLabel(
            "LV phases | Those of the formulas.", "Fases de BT | Las que suponen las fórmulas.", main=True
        ),
        "rural_basis": KeyLabel(
            "The rural limit counts | Whether customers are counted in a cell or in a km².",
            "El límite rural cuenta | Si los clientes se cuentan en una celda o en un km².",
            choices={"cell": Text("By cell", "Por celda"), "km2": Text("By km²", "Por km²")},
        ),
        "load_factor": KeyLabel(
            "Load factor | In the month of peak demand. If empty, each feeder's.",
            "Factor de carga | En el mes de demanda máxima. Si se deja vacío, el de cada alimentador.",
            "pu",
        ),
        "peak": KeyLabel(
            "Peak demand | How it follows from the mean and the load factor, FC.",
            "Demanda máxima | Cómo se obtiene de la media y del factor de carga, FC.",
            choices={
                "published": Text("Mean × (1 + FC)", "Media × (1 + FC)"),
                "load_factor": Text("Mean / FC", "Media / FC"),
            },
        ),
        "plausible_loss_pct": KeyLabel(
            "Plausible loss | A line loss over this share of demand is flagged.",
            "Pérdida verosímil | Se señala la pérdida en líneas que supere esta parte de la demanda.",
            "%",
        ),
        "loss_factor": KeyLabel(
            "Loss factor | One for lines, lighting and drops. If empty, each feeder's.",
            "Factor de pérdidas | Uno para líneas, alumbrado y acometidas. Si se deja vacío, el de cada alimentador.",
            "pu",
        ),
        "loss_factor_on_meters": KeyLabel(
            "Loss factor on meters too | As the Honduran study does. In reality a meter's loss is constant.",
            "Factor de pérdidas también en medidores | Como en el estudio hondureño. En realidad la pérdida de un "
            "medidor es constante.",
        ),
        "ballast_factor": KeyLabel(
            "Ballast factor | It multiplies a street light's nameplate power.",
            "Factor de balasto | Multiplica la potencia de placa de una luminaria.",
        ),
        "lighting_hours_per_day": KeyLabel(
            "Hours of lighting a day | They turn a light's energy into power.",
            "Horas de alumbrado al día | Convierten la energía de una luminaria en potencia.",
            "h",
        ),
        "drop_classes": KeyLabel(
            "Classes with a service drop | Separated by semicolons.",
            "Clases con acometida | Separadas por punto y coma.",
        ),
        "drop_ohm_km": KeyLabel(
            "Resistance of a drop | Of each of its conductors.",
            "Resistencia de una acometida | De cada uno de sus conductores.",
            "Ω/km",
        ),
        "drop_m": KeyLabel(
            "Length of a drop | If empty, the mean of the layer's drops, or 25 m.",
            "Largo de una acometida | Si se deja vacío, la media de las acometidas de la capa, o 25 m.",
            "m",
        ),
        "meter_w": KeyLabel(
            "Loss in each meter | If empty, that of the technical losses, or 3 W.",
            "Pérdida de cada medidor | Si se deja vacía, la de las pérdidas técnicas, o 3 W.",
            "W",
        ),
        "circuit_form": KeyLabel(
            "Circuit formula | For the circuits that are not solved by a power flow.",
            "Fórmula del circuito | Para los circuitos que no se resuelven con un flujo de potencia.",
            choices={
                "auto": Text("Automatic", "Automática"),
                "length": Text("By length", "Por largo"),
                "moment": Text("By moment", "Por momento"),
                "branches": Text("By branches", "Por ramales"),
            },
        ),
        "k": KeyLabel(
            "Constant k | From an earlier study, for the formula that you chose. If empty, it is calibrated.",
            "Constante k | De un estudio anterior, para la fórmula que eligió. Si se deja vacía, se calibra.",
        ),
        "circuit_m": KeyLabel(
            "Mean circuit | For the formula by length. If empty, the line length for each transformer.",
            "Circuito medio | Para la fórmula por largo. Si se deja vacío, el largo de línea por transformador.",
            "m",
        ),
        "calibration_circuits": KeyLabel(
            "Circuits to solve | The most that are drawn to calibrate the formula. 0 solves none.",
            "Circuitos que se resuelven | El máximo que se sortea para calibrar la fórmula. Con 0 no se resuelve "
            "ninguno.",
        ),
        "confidence": KeyLabel(
            "Confidence | Of the interval of the method by circuit.",
            "Confianza | Del intervalo del método por circuito.",
            "pu",
        ),
        "seed": KeyLabel("Seed | It decides which circuits are drawn.", "Semilla | Decide qué circuitos se sortean."),
    },
}
