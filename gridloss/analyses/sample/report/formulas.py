"""The sample's calculation record."""

from collections.abc import Iterator

from gridloss.analyses.sample.settings import SampleSettings
from gridloss.output import StudyOutput
from gridloss.study import section_of
from gridloss.text import Text
from gridloss.write.report.blocks import Formula


def terms(part: str) -> Text:
    return Text(f"Resolution CNEE-196-2025 (Guatemala), {part}", f"Resolución CNEE-196-2025 (Guatemala), {part}")


def formulas(result: StudyOutput) -> Iterator[Formula]:
    settings = section_of(result.study, SampleSettings)
    assert settings is not None
    yield Formula(
        Text("Limits of the strata", "Límites de los estratos"),
        "Cₖ = Σᵢ≤ₖ √fᵢ\nCₖ ≈ C·j / L,  j = 1 … L − 1",
        Text(
            "fᵢ: customers in class i, the classes being of equal width. C: the sum over all classes. L: the number of "
            "strata. Limit j is the upper end of the class nearest to its step. Then the nearest limit moves onto each "
            "tariff block. Before this, the largest customers above ten times the median are set apart, as far as that "
            "lowers the total number of measurements, unless the study gives their limit.",
            "fᵢ: usuarios de la clase i, con clases de igual ancho. C: la suma de todas las clases. L: cantidad de "
            "estratos. El límite j es el extremo superior de la clase más cercana a su escalón. Luego el límite más "
            "cercano se lleva a cada escalón tarifario. Antes se separan los mayores usuarios sobre diez veces la "
            "mediana, mientras eso reduzca el total de mediciones, salvo que el estudio fije su límite.",
        ),
        terms("A1.7.2.3"),
    )
    yield Formula(
        Text("Number of strata", "Cantidad de estratos"),
        "CV = √(Σ Wⱼ·Sⱼ²) / ȳ,  Wⱼ = Nⱼ / N",
        Text(
            "Nⱼ, Sⱼ: customers and standard deviation of stratum j. ȳ: the mean. L is the least from 4 to 10 from "
            "which further strata lower CV by under {fall:g} % each, unless the study fixes it.",
            "Nⱼ, Sⱼ: usuarios y desvío estándar del estrato j. ȳ: la media. L es la menor entre 4 y 10 desde la cual "
            "cada estrato adicional reduce el CV en menos del {fall:g} %, salvo que el estudio la fije.",
        ).fill(fall=100 * settings.min_fall),
        terms("A1.7.2.3"),
    )
    yield Formula(
        Text("Sample size and allocation", "Tamaño de la muestra y asignación"),
        "n₀ = z²·Σ Wⱼ·Sⱼ² / (D·ȳ)²\nn = n₀ / (1 + n₀/N)\nnⱼ = n·Wⱼ",
        Text(
            "z: the normal deviate for {confidence:g} % confidence. D: a relative error of {precision:g} %. Each nⱼ is "
            "rounded up, to at least 2 and at most Nⱼ.",
            "z: el valor normal para una confianza del {confidence:g} %. D: un error relativo del {precision:g} %. "
            "Cada nⱼ se redondea hacia arriba, a 2 como mínimo y a Nⱼ como máximo.",
        ).fill(confidence=100 * settings.confidence, precision=100 * settings.precision),
        terms("A1.7.2.4"),
    )
    yield Formula(
        Text("The draw", "El sorteo"),
        f'SHA-256("{settings.seed}:" + id)',
        Text(
            "Each stratum's customers are sorted by this digest of the seed and their id, in UTF-8. The first nⱼ are "
            "titular, and the next ones their substitutes, dealt out in turn. Any SHA-256 tool repeats it.",
            "Los usuarios de cada estrato se ordenan por este resumen de la semilla y su id, en UTF-8. Los primeros nⱼ "
            "son titulares, y los siguientes sus suplentes, repartidos por turno. Cualquier herramienta SHA-256 lo "
            "repite.",
        ),
        "FIPS 180-4",
    )
    yield Formula(
        Text("Validation of the sample", "Validación de la muestra"),
        "z = (Σ Wⱼ·ȳⱼ − ȳ) / √(Σ Wⱼ²·(1 − nⱼ/Nⱼ)·Sⱼ²/nⱼ)\nD = max |F(u) − u|",
        Text(
            "ȳⱼ: the sample's mean in stratum j. u: a sampled customer's percentile within its stratum, which a fair "
            "draw makes uniform. F: their cumulative distribution. Strata measured in full are left out.",
            "ȳⱼ: media de la muestra en el estrato j. u: percentil de un usuario sorteado dentro de su estrato, "
            "uniforme si el sorteo es correcto. F: su distribución acumulada. Se omiten los estratos censados.",
        ),
        terms("A1.7.1, A2.3"),
    )
