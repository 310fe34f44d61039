"""The installation and removal forms, one page for each visit (resolution CNEE-196-2025, annex B.6.1)."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
from markupsafe import Markup

from gridloss.analyses.sample.results import CUSTOMER
from gridloss.output import StudyOutput
from gridloss.text import Language, Text
from gridloss.write.report.html import tag

_TITLE = Text("Installation and removal form", "Planilla de instalación/retiro")
_YES_NO = Text("☐ Yes   ☐ No", "☐ Sí   ☐ No")
_COMMERCIAL = Text("Commercial meter", "Medidor comercial")
_RECORDER = Text("Recorder (ECC)", "Medidor electrónico (ECC)")
_NUMBER, _BRAND = Text("Meter number", "No. de medidor"), Text("Brand", "Marca")
_MULTIPLIER, _READING = Text("Multiplier", "Fact. multiplicador"), Text("Meter reading", "Lectura del medidor")
_SEALS = [(Text("Seal removed", "Precinto retirado"), ""), (Text("Seal fitted", "Precinto instalado"), "")]
_RECORDER_SEALS = [
    (Text("Socket seal", "Precinto de caja socket"), ""),
    (Text("Demand reset seal", "Precinto reset de demanda"), ""),
]
_SIGNED: list["_Row"] = [
    [(Text("Date", "Fecha"), ""), (Text("Time", "Hora"), "")],
    [(Text("Crew", "ID cuadrilla"), ""), (Text("Installer's name", "Nombre del instalador"), "")],
    [(Text("Remarks", "Observaciones"), "")],
]
# A row is a heading, or one or two fields. A field has the name of the visit's value, a fixed text, or nothing.
_Row = Text | list[tuple[Text, Any]]
_PARTS: dict[Text, list[_Row]] = {
    Text("The supply", "Datos del suministro"): [
        [(Text("Customer's name", "Nombre del usuario"), "name"), (Text("Contract", "Contrato de suministro"), "id")],
        [(Text("Address", "Dirección"), "place")],
        [(Text("Tariff", "Categoría tarifaria"), "category"), (Text("Coordinates", "Coordenadas"), "coordinates")],
        [
            (Text("Meter broken", "Medidor roto"), _YES_NO),
            (Text("Objects inserted", "Objetos introducidos"), _YES_NO),
        ],
        [
            (Text("Readable when standing", "Lectura visible de pie"), _YES_NO),
            (Text("Meter looks right", "Apariencia correcta"), _YES_NO),
        ],
        [
            (Text("Signs of burns or heat", "Quemaduras o calentamiento"), _YES_NO),
            (Text("Remarks, photo number", "Observaciones, no. de foto"), ""),
        ],
        Text("Street lighting only", "Uso exclusivo para alumbrado público"),
        [(Text("Technology", "Tecnología"), "technology"), (Text("Power (W)", "Potencia (W)"), "nameplate_w")],
        [(Text("Urban or rural", "Urbano o rural"), "")],
    ],
    Text("Installation", "Datos de la medición: instalación"): [
        [(CUSTOMER["code"].text, "code"), (Text("Titular or substitute", "Titular / suplente"), "role")],
        [
            (Text("Planned for", "Fecha prevista"), "install"),
            (Text("Substitute, if needed", "Suplente previsto"), "substitute"),
        ],
        _COMMERCIAL,
        [(_NUMBER, "meter"), (_BRAND, "")],
        [
            (Text("Type", "Tipo de medidor"), Text("☐ Socket   ☐ Surface", "☐ C. socket   ☐ Sobreponer")),
            (Text("Serial number", "Serie"), ""),
        ],
        [(Text("Year made", "Año de fabricación"), ""), (Text("Voltage", "Voltaje"), "")],
        [(Text("Accuracy", "Precisión"), ""), (Text("Class", "Clase"), "")],
        [*_SEALS],
        [(_MULTIPLIER, ""), (_READING, "")],
        [(Text("CT ratio", "Relación CTs"), ""), (Text("PT ratio", "Relación PTs"), "")],
        _RECORDER,
        [(_NUMBER, "recorder_code"), (_BRAND, "brand")],
        [(Text("Serial number", "No. de serie"), "serial"), (_MULTIPLIER, "")],
        [*_RECORDER_SEALS],
        *_SIGNED,
    ],
    Text("Removal", "Datos de la medición: retiro"): [
        _COMMERCIAL,
        [*_SEALS],
        [(_READING, ""), (Text("Planned for", "Fecha prevista"), "remove")],
        _RECORDER,
        [*_RECORDER_SEALS],
        *_SIGNED,
    ],
}
# A form fits a page of A4 or of letter size.
_STYLE = """
@page { margin: 10mm }
body { font: 9pt Arial, sans-serif; max-width: 190mm; margin: auto }
section + section { break-before: page; margin-top: 8mm }
h1 { font-size: 13pt; margin: 0 } h1 span { float: right } p { margin: 1mm 0 }
table { border-collapse: collapse; table-layout: fixed; width: 100% }
th, td { border: 0.5pt solid #555; height: 6.2mm; padding: 0 1.5mm; text-align: left; overflow-wrap: anywhere }
th { font-weight: normal; font-size: 8pt } td { font-weight: bold; white-space: pre-wrap }
th[colspan] { font-weight: bold; height: 4.5mm; text-transform: uppercase }
th.part { font-size: 9pt; border-top-width: 1.5pt; background: #dde3ea; print-color-adjust: exact }
"""


def write_forms(result: StudyOutput, visits: pd.DataFrame, path: Path) -> None:
    """A form for each row of `visits`, by date and recorder. A row with no values gives a blank form."""
    language = result.study.language
    if "recorders" in result.tables and "recorder" in visits:
        recorders = result.tables["recorders"].set_index("recorder")[["code", "serial", "brand"]]
        visits = visits.join(recorders.rename(columns={"code": "recorder_code"}), on="recorder")
    order = [column for column in ("install", "turn", "recorder") if column in visits]
    rows = visits.sort_values(order).to_dict("records")
    forms = [_form(result.study.name, _values(row, language), language) for row in rows]
    head = tag("head", tag("meta", charset="utf-8"), tag("title", _TITLE(language)), tag("style", Markup(_STYLE)))
    path.write_text(Markup("<!DOCTYPE html>") + tag("html", head, tag("body", forms), lang=language), encoding="utf-8")


def _values(row: Mapping[Any, Any], language: Language) -> dict[str, str]:
    known = {name: value for name, value in row.items() if pd.notna(value)}
    values = {name: f"{value:.10g}" if isinstance(value, float) else str(value) for name, value in known.items()}
    for name, parts in (
        ("place", ("address", "locality", "municipality", "department")),
        ("coordinates", ("latitude", "longitude", "x", "y")),
    ):
        values[name] = ", ".join(values[part] for part in parts if part in values)
    for name in values.keys() & {"install", "remove"}:
        values[name] = f"{date.fromisoformat(values[name]):%d/%m/%Y}"
    values["role"] = CUSTOMER["role"].value(values.get("role", ""), language)
    values.setdefault("recorder_code", values.get("recorder", ""))
    return values


def _form(study_name: str, values: Mapping[str, str], language: Language) -> Markup:
    rows = []
    for title, part in _PARTS.items():
        rows.append(tag("tr", tag("th", title(language), colspan=4, class_="part")))
        for row in part:
            if isinstance(row, Text):
                rows.append(tag("tr", tag("th", row(language), colspan=4)))
                continue
            cells = []
            for label, source in row:
                written = source(language) if isinstance(source, Text) else values.get(source, "")
                cells += [tag("th", label(language)), tag("td", written, colspan=3 if len(row) == 1 else None)]
            rows.append(tag("tr", cells))
    heading = tag("h1", _TITLE(language), tag("span", values.get("code", "")))
    return tag("section", heading, tag("p", study_name), tag("table", rows))
