"""The campaign's calculation record."""

from collections.abc import Iterator

from gridloss.analyses.campaign.settings import CampaignSettings
from gridloss.analyses.sample.report.formulas import terms
from gridloss.output import StudyOutput
from gridloss.study import section_of
from gridloss.text import Text
from gridloss.write.report.blocks import Formula


def formulas(result: StudyOutput) -> Iterator[Formula]:
    settings = section_of(result.study, CampaignSettings)
    assert settings is not None
    yield Formula(
        Text("The measured week", "La semana medida"),
        Text(
            "p = 4 × kWh in the quarter hour\nmonthly energy = mean(p) × 24 × 30\nmonthly demand = max(p)",
            "p = 4 × kWh del cuarto de hora\nenergía mensual = media(p) × 24 × 30\npotencia mensual = máx(p)",
        ),
        Text(
            "672 values from Sunday 00:00. A holiday from Monday to Friday is averaged into the Sunday (a half "
            "holiday, the Saturday), and the mean of the other working days takes its place. A spike is the largest "
            "reading over the eighth largest.",
            "672 valores desde el domingo a las 00:00. Un feriado de lunes a viernes se promedia con el domingo (un "
            "semihábil, con el sábado), y lo reemplaza el promedio de los demás días hábiles. El pico es la mayor "
            "lectura dividida por la octava mayor.",
        ),
        terms("3.2.7, C.1"),
    )
    yield Formula(
        Text("Estimator of each factor, and its error", "Estimador de cada factor, y su error"),
        "R = Σ Nⱼ·ȳⱼ / Σ Nⱼ·x̄ⱼ\nσ² = Σ Nⱼ²·(1 − nⱼ/Nⱼ)/nⱼ · (s²y + R²·s²x − 2R·sxy) / (Σ Nⱼ·x̄ⱼ)²\nε = 100·z·σ / R",
        Text(
            "Nⱼ, nⱼ: customers and valid measurements of stratum j; Nⱼ/nⱼ is its expansion factor. For the energy by "
            "band they count customer-weeks, in a period of {weeks:,} weeks. z: the normal deviate for {confidence:g} "
            "%. With nⱼ = 1, the bracket is (y − R·x)². With nⱼ = 0, Nⱼ joins the nearest stratum. "
            "A measurement is a customer-week. In σ, the weeks of one customer count together, as one.",
            "Nⱼ, nⱼ: usuarios y mediciones válidas del estrato j; Nⱼ/nⱼ es su factor de expansión. Para la energía por "
            "banda cuentan usuarios-semana, en un período de {weeks:,} semanas. z: el valor normal para el "
            "{confidence:g} %. Con nⱼ = 1, el paréntesis es (y − R·x)². Con nⱼ = 0, Nⱼ pasa al estrato más cercano. "
            "Una medición es un usuario-semana. En σ, las semanas de un mismo usuario cuentan juntas, como una.",
        ).fill(weeks=int(result.tables["category_demand"]["period_weeks"].max()), confidence=100 * settings.confidence),
        terms("4.2.1, 4.2.2.8"),
    )
    yield Formula(
        Text("y and x of each factor", "Numerador y denominador de cada factor"),
        "FC:  p̄ / p(h*)\nFCIP, FCIFP:  p(h*) / p̂\nFCRed:  p(hₖ) / p(h*)\nFCTotal:  p(hₖ) / p̂\n"
        "E:  e / Σe\nFP:  p̄ / √(p̄² + q̄²)\nFSE:  p(hₖ) / p(h*),  k = MT",
        Text(
            "p̄, q̄, p̂: a customer's mean active, mean reactive and maximum power. e: its energy in a band. h*: when the "
            "category's expanded curve peaks. hₖ: when level k's metered input does, or else its customers: for "
            "BT those on LV, and for MT all. In a category that is recorded in full, they are found week by week, and "
            "y and x are means over the weeks. Names that end in P look within the peak band ({peak}), those in FP "
            "outside it, and the rest at the whole week. The valley is {valley}. FSE is not the regulator's: the "
            "balance uses it.",
            "p̄, q̄, p̂: potencia activa media, reactiva media y máxima de un usuario. e: su energía en una banda. h*: "
            "momento del máximo de la curva expandida de la categoría. hₖ: el de la entrada medida del nivel k, o si "
            "no el de sus usuarios: en BT los de baja tensión, y en MT todos. En una categoría registrada por completo "
            "se buscan semana a semana, y el numerador y el denominador son medias de las semanas. "
            "Los nombres terminados en P miran la banda de punta ({peak}), los "
            "terminados en FP el resto, y los demás toda la semana. El valle es {valley}. FSE no es del regulador: lo "
            "usa el balance.",
        ).fill(peak=", ".join(settings.bands.peak), valley=", ".join(settings.bands.valley) or "—"),
        terms("4.2.2"),
    )
    yield Formula(
        Text("The resampled interval", "El intervalo remuestreado"),
        "b = R̄* − R,  s = max(σ, σ*)\n[min(R, R − 2b) − z·s,  max(R, R − 2b) + z·s]",
        Text(
            "R̄*, σ*: mean and deviation of the factor over {count:,} Rao-Wu bootstrap samples, in each of which the "
            "peaks are found again. b is doubled because resampling understates the bias of a maximum.",
            "R̄*, σ*: media y desvío del factor en {count:,} remuestras bootstrap de Rao-Wu, en cada una de las cuales "
            "se buscan de nuevo los máximos. b se duplica porque el remuestreo subestima el sesgo de un máximo.",
        ).fill(count=settings.resamples),
        Text("gridloss; not part of the regulator's method", "gridloss; no es parte del método del regulador"),
    )
    yield Formula(
        Text("Per-unit curves", "Curvas por unidad"),
        "m(t) = Σ w·p(t) / Σ w·p̄\nd(t)² = Σ w·(p(t) − m(t)·p̄)² / Σ w·p̄²",
        Text(
            "w: the expansion factor. The sums run over the customers and their days of each type.",
            "w: el factor de expansión. Las sumas recorren los usuarios y sus días de cada tipo.",
        ),
    )
    if "period_balance" in result.tables:
        yield Formula(
            Text("Balance of the period", "Balance del período"),
            "E = t·Σ w·p̄\nP = Σ w·p(hₖ),  k = MT\nP_loss = E_loss / (t·(0.3·FC + 0.7·FC²))",
            Text(
                "E, P: a category's energy and power. t: the period's hours. w: the expansion factor. E_loss: a "
                "level's technical loss, from `technical_loss`. FC: the input's load factor.",
                "E, P: energía y potencia de una categoría. t: horas del período. w: el factor de expansión. E_loss: "
                "pérdida técnica de un nivel, según `technical_loss`. FC: el factor de carga de la entrada.",
            ),
            terms("1.5.4, C.1, C.2"),
        )
    if "lighting" in result.tables:
        yield Formula(
            Text("Street lighting", "Alumbrado público"),
            Text(
                "power loss = measured − nameplate\nenergy loss = monthly energy − nameplate × {hours:g} h × 30",
                "pérdida de potencia = medida − placa\npérdida de energía = energía mensual − placa × {hours:g} h × 30",
            ).fill(hours=settings.lamp_hours),
            Text(
                "A lamp is lit while it draws at least half its 90th percentile. Its power is the median while lit.",
                "Una lámpara está encendida mientras consume al menos la mitad de su percentil 90. Su potencia es la "
                "mediana encendida.",
            ),
            terms("A1.1"),
        )
