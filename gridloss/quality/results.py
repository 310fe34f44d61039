"""The tables that every study has: the verdicts, the inventory and the findings."""

from gridloss.columns.results import COMMON, Label, ResultTable
from gridloss.quality.ranges import QUANTITIES
from gridloss.text import Text

VERDICT_NAMES = {
    "sound": Text("Sound", "Confiable"),
    "check": Text("Check", "Revisar"),
    "unreliable": Text("Unreliable", "No confiable"),
}
SEVERITY_NAMES = {
    "note": Text("Note", "Nota"),
    "repaired": Text("Repaired", "Corregido"),
    "warning": Text("Warning", "Advertencia"),
    "error": Text("Error", "Error"),
}
_VERDICT = Label("Verdict", "Veredicto", values=VERDICT_NAMES)

TABLES = {
    "verdicts": ResultTable(
        Text("Verdicts", "Veredictos"),
        Text(
            "How far each feeder's figures can be trusted", "Cuánto se puede confiar en las cifras de cada alimentador"
        ),
        {
            "feeder": COMMON["feeder"],
            "verdict": _VERDICT,
            "reason": Label("Main reason", "Motivo principal", meaning="A finding's code"),
            "other_reasons": Label("Other reasons", "Otros motivos", meaning="Further codes, in order of rank"),
            "unserved_kwh": Label(
                "Energy unserved",
                "Energía sin suministro",
                "kWh",
                0,
                meaning="Of customers that no source reaches. Those that name no feeder are shared equally",
            ),
        },
    ),
    "inventory": ResultTable(
        Text("Inventory", "Inventario"),
        Text("What gridloss understood, beside what is usual", "Lo que gridloss entendió, junto a lo que es usual"),
        {
            "feeder": COMMON["feeder"],
            "quantity": Label(
                "Quantity", "Magnitud", values={key: each.label for key, each in QUANTITIES.items() if each.is_shown}
            ),
            "value": Label("Value", "Valor"),
            "unit": Label("Unit", "Unidad"),
            "usual_from": Label("Usual from", "Usual desde", meaning="Empty if there is no such limit"),
            "usual_to": Label("Usual to", "Usual hasta", meaning="Empty if there is no such limit"),
            "plausible": Label("Plausible", "Verosímil", meaning="Whether the value is within the usual range"),
            "detail": Label("Detail", "Detalle", meaning="Names, dates or the country"),
            "detail_es": Label("Detail in Spanish", "Detalle en español"),
        },
    ),
    "findings": ResultTable(
        Text("Findings", "Hallazgos"),
        Text(
            "What was wrong, repaired or assumed in the input: first each cause, by rank, then its other cases",
            "Lo que se encontró, corrigió o supuso en los datos: cada causa, por orden, y luego sus otros casos",
        ),
        {
            "severity": Label("Severity", "Gravedad", values=SEVERITY_NAMES),
            "code": Label("Code", "Código", meaning="A stable name for the kind of finding"),
            "layer": Label("Layer or table", "Capa o tabla"),
            "id": Label("Element", "Elemento"),
            "message": Label("Finding", "Hallazgo", meaning="What it is, and what to do about it"),
            "message_es": Label("Finding in Spanish", "Hallazgo en español"),
            "file": Label("File", "Archivo"),
            "x": COMMON["x"].means("Its place, where `layer` and `id` do not give one"),
            "y": COMMON["y"],
            "row": Label("Row", "Fila", decimals=0, thousands=False, meaning="The element's row in its file"),
            "feeder": COMMON["feeder"].means("Empty if it is about several, or none"),
            "rank": Label(
                "Rank of its cause", "Orden de su causa", decimals=0, meaning="1 is the one to look at first"
            ),
            "verdict": _VERDICT.means("The verdict that its cause alone would give"),
            "touched_kwh": Label("Energy touched", "Energía afectada", "kWh", 0, meaning="By this case"),
            "cause_kwh": Label(
                "Energy touched by its cause", "Energía afectada por su causa", "kWh", 0, meaning="By all its cases"
            ),
            "follows_from": Label("Follows from", "Consecuencia de", meaning="The code of its likely cause"),
            "accepted": Label("Accepted because", "Aceptado porque", meaning="The reason given under `[[accept]]`"),
        },
    ),
}
