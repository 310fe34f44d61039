"""The formulas of the calculation record, with the reading taken wherever the norm leaves one open."""

from collections.abc import Iterator

from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report.blocks import Formula

_SOURCE = Text("NTCO, February 2026, articles {articles}", "NTCO, febrero de 2026, artículos {articles}")


def formulas(result: StudyOutput) -> Iterator[Formula]:
    yield Formula(
        Text("Fault levels", "Niveles de cortocircuito"),
        "S_cc = U² / |Z₁|\nX_GD = U² / (n · S)",
        Text(
            "Z₁ is the network's positive-sequence impedance at the node, and U its nominal voltage. A generator of S "
            "installed MVA is an unearthed reactance, with n = 1 for an inverter, 6 for an induction machine and 8 for "
            "a synchronous one. A device's duty is the whole current of the worst fault at its terminals.",
            "Z₁ es la impedancia de secuencia positiva de la red en el nodo, y U su tensión nominal. Un generador de S "
            "MVA instalados es una reactancia sin puesta a tierra, con n = 1 para un inversor, 6 para una máquina "
            "asíncrona y 8 para una síncrona. A cada equipo se le exige toda la corriente de la peor falla en sus "
            "bornes.",
        ),
        _SOURCE.fill(articles="3-22, 3-32"),
    )
    if "connection" in result.tables:
        yield Formula(
            Text("Expedited process", "Proceso expeditivo"),
            "ICE = CAP + D_min − Σ P\nICE_RT = S_far / 20 − Σ S\nΔV = S · cos(φ − σ) / S_cc\n"
            "CCE_FV = S_cc / (16 · K)\nCCE_cc = (0.1 · S_cc − Σ n · S) / n",
            Text(
                "ICE is the least over every element up to the head, with CAP at nominal voltage and unity power "
                "factor. S_far is the least three-phase fault level downstream. The voltage limit is held against ΔV "
                "alone. The rise of a fault is over its level with the other generators.",
                "ICE es el menor entre todos los elementos hasta la cabecera, con CAP a tensión nominal y factor de "
                "potencia unitario. S_far es el menor nivel de cortocircuito trifásico aguas abajo. El límite de "
                "tensión se aplica solo a ΔV. El aumento de una falla se mide sobre su nivel con los demás "
                "generadores.",
            ),
            _SOURCE.fill(articles="3-18, 3-19, 3-21, 3-22, 3-23"),
        )
    yield Formula(
        Text("Demand and losses", "Demanda y pérdidas"),
        "D = P_0 + G\n(ΔE_GD − ΔE_0) / E ≤ 10 %",
        Text(
            "P_0 is the head's power and G the plants'. The minimum and the maximum are the hours nearest to the 2nd "
            "and the 98th percentile of D in each period. Regulators are held for the voltage step. ΔE_GD is the "
            "losses with all generators, ΔE_0 those with none, and E the energy demanded, over every hour that counts.",
            "P_0 es la potencia en cabecera y G la de las centrales. El mínimo y el máximo son las horas más cercanas "
            "a los percentiles 2 y 98 de D en cada período. Los reguladores no se mueven en la variación de tensión. "
            "ΔE_GD son las pérdidas con todos los generadores, ΔE_0 sin ninguno, y E la energía demandada en las horas "
            "válidas.",
        ),
        _SOURCE.fill(articles="3-26, 3-28, 9-2"),
    )
