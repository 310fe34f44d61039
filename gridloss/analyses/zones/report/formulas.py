"""The zones' formulas, for the calculation record."""

from collections.abc import Iterator

from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.output import StudyOutput
from gridloss.study import section_of
from gridloss.text import Text
from gridloss.write.report.blocks import Formula

_SOURCE = Text(
    "ENEE Distribución (Honduras), energy and power balance, annex section 2",
    "ENEE Distribución (Honduras), Balance de Energía y Potencia, sección 2 del anexo",
)
_BY_TRANSFORMER = Text(
    "For each transformer: I is a customer's current and d its straight distance; L is the lines' length and r their "
    "mean Ω/km, doubled on one phase.",
    "Por transformador: I es la corriente de un cliente y d su distancia en línea recta; L es la longitud de la red y "
    "r sus Ω/km medios, el doble en monofásico.",
)
_FORMS = {
    "length": (
        "P = k · I² · R / n²",
        Text(
            "n is the number of circuits in the cell: its length of line over that of a mean circuit, at least 1.",
            "n son los circuitos de la cuadrícula: su longitud de red entre la de un circuito medio, al menos 1.",
        ),
    ),
    "moment": ("P = k · (Σ I) · (Σ I·d) · r", _BY_TRANSFORMER),
    "branches": ("P = k · (Σ I·d)² · r / L", _BY_TRANSFORMER),
}
_CALIBRATION = Text(
    "{form} Currents take the peak as mean / FC. k = Σ power flow / Σ formula over the solved circuits, which keep the "
    "power flow's own loss.",
    "{form} Las corrientes toman la punta como media / FC. k = Σ flujo / Σ fórmula en los circuitos resueltos, que "
    "conservan la pérdida del flujo.",
)


def formulas(result: StudyOutput) -> Iterator[Formula]:
    settings = section_of(result.study, ZonesSettings)
    published = settings is None or settings.peak == "published"
    yield Formula(
        Text("A customer's peak", "Demanda máxima de un cliente"),
        "D = E / 8760 × (1 + FC)" if published else "D = E / 8760 / FC",
        Text(
            "E is its kWh in a year, and FC its feeder's load factor.",
            "E son sus kWh del año, y FC el factor de carga de su alimentador.",
        ),
        _SOURCE if published else "",
    )
    yield Formula(
        Text("Line loss by cell and by span", "Pérdidas en líneas según cell y span"),
        "cell:  P = I² · R\nspan:  P = Σ (I · l / L)² · r",
        Text(
            "I = ΣD / V is the cell's current; R and L are its lines' resistance and length, r and l those of one "
            "piece. Street lights add their current to I.",
            "I = ΣD / V es la corriente de la cuadrícula; R y L son la resistencia y la longitud de sus líneas, r y l "
            "las de un tramo. El alumbrado suma su corriente a I.",
        ),
        _SOURCE,
    )
    expression, where = _FORMS[result.tables["lv_calibration"]["form"].iloc[0]]
    title = Text("Line loss by circuit", "Pérdidas en líneas según circuit")
    yield Formula(title, expression, _CALIBRATION.fill(form=where))
    yield Formula(
        Text("Service drops and meters", "Acometidas y medidores"),
        "cell, span:  P = N · (D / V)² · r · l\ncircuit:  P = Σ n · I² · r · l\nP = M · w",
        Text(
            "N drops of length l and r Ω/km, each with the mean customer's peak D; M meters of w watts. "
            "In circuit, a drop that no flow solved carries its own customer's current I in n wires.",
            "N acometidas de longitud l y r Ω/km, cada una con la punta D del cliente medio; M medidores de w vatios. "
            "En circuit, la acometida que ningún flujo resolvió lleva la corriente I de su cliente en n conductores.",
        ),
        _SOURCE,
    )
    yield Formula(
        Text("A year's energy", "Energía del año"),
        "E = P · Fp · 8760",
        Text(
            "The loss factor Fp is the study's, else the load curve's, else 0.3·FC + 0.7·FC².",
            "El factor de pérdidas Fp es el del estudio; si no, el de la curva de carga; si no, 0,3·FC + 0,7·FC².",
        ),
    )
