"""How large a study's own keys may be. Each limit is far beyond any real study."""

from gridloss.findings import Kind

MOST_LEVELS = 32
MOST_SCENARIOS = 1_000

TOO_DEEP = Kind(
    "study_syntax",
    "error",
    f"Its lists, tables or dotted keys are nested more than {MOST_LEVELS} deep. Check its brackets.",
    f"Sus listas, tablas o claves con puntos se anidan en más de {MOST_LEVELS} niveles. Revise sus corchetes.",
)
TOO_MANY_SCENARIOS = Kind(
    "study_too_many_scenarios",
    "error",
    "It has {count:,} scenarios, and the limit is {limit:,}. Divide them among several studies.",
    "Tiene {count:,} escenarios, y el límite es {limit:,}. Repártalos entre varios estudios.",
)
