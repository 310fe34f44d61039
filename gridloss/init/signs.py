"""Words that show what a file holds: in its name, in its headers and in its cells."""

import re

from gridloss.columns.spec import InputTable
from gridloss.init.file import File, spelled
from gridloss.read.names import key

# Words in a file's name, besides the table's own aliases.
_NAMES = {
    "sources": r"\b(sub|subs|se|sse|set|subest\w*|circuitos?|headnodes?)\b|fuente|transf\w* ?(de )?(potencia|poder)",
    "lines": r"tramo|\b(branch|secciones|sections?\b|ramas?\b|conductores (mt|bt)|[lr]?[mb]t\b|ssd[mb]t)",
    "conductors": r"\bline ?(code|type)",
    "transformers": r"transf(?!er)|\b(trs?|trf|trafos?|tds|seds?|ctd?|xfmr|untr\w*)\b",
    "switches": r"seccionad|proteccion|\b(secc|sw|fuse|reclos\w*|breakers?|corte|cortacircuitos?|llaves?)\b",
    "regulators": r"regulador|\b(reg|regul|untre|unremt)\b",
    "capacitors": r"capacitor|corrector",
    "customers": r"consumidor|punto ?carga|\b(loads?|cargas?|consumos?|clie?|nis|ap|lum|uc[mb]t|factura\w*|billing)\b",
    "generators": r"\b(pv|fv|gen|solar\w*|fotovolt\w*|panel\w*|autogen\w*|agpe|der|netbilling)\b",
    "head": r"\b(head|cabecera|cabeceira|scada|alimentador|demanda|feeder)",
    "generation": r"\b(generation|generacion|geracao|pmgd|central|planta|usina|inyeccion|solar)",
    "head_energy": r"\benerg(ia|y)",
    "exclusions": r"\b(exclus|falla|evento)",
    "curves": r"\b(curv[ae]|perfil)",
    "frame": r"\b(billing|facturacion|faturamento)",
    "readings": r"\b(reading|lectura|leitura)",
    "measured": r"\b(measured|medido|muestra)",
    "strata": r"\b(strata|estrato)",
}
# Things that a utility's GIS holds and a loss study does not use.
OTHER_THINGS = (
    r"^(postes?|poles?|apoyos?|estructura ?soporte|tensor|retenidas?|calles?|streets?|caminos?|vias?|rios?|predios?|"
    r"comunas?|manzanas?|limites?)\b|transmisi"
)
# Words in any header, and whole cells, that belong to one kind of element.
HEADER_SIGNS = {
    "sources": r"high ?volt|med ?volt|\bmva\b",
    "customers": r"\b(ni[cus]|tarifa?|medidor|cuenta|estrato|suministro|load|users|contrato)\b",
    "generators": r"kwp|invers|invert|panel|tecnolog|\btech",
    "switches": r"switch|fusible|seccionad",
}
CELL_SIGNS = {
    "generators": r"pv|fv|ufv|solar.*|fotovolt.*|eolic.|hidr(o|aul).*|diesel|pmgd",
    "switches": r"(secciona|fusible|reconect|cuchilla|interruptor|desconect|cortacirc|recloser|fuse|switch|chave).*",
    "customers": r"residencial|comercial|industrial|bt ?[1-4].?|bts ?\d?",
}
LEVEL_NAMES = {
    "mv": r"\b([lr]?mt[as]?|mv|media|primari[oa]s?)\b|mediatension|tramo ?distribucion|ssdmt",
    "lv": r"\b([lr]?bt[as]?|lv|baja|baixa|secundari[oa]s?)\b|bajatension|ssdbt",
    "drop": r"acometida|\b(empalmes?|ramal|ramais|drops?|ramlig)\b",
}
# In Chile this often means MV.
HIGH_VOLTAGE_NAMES = r"\b(at|hv|alta ?tension)\b"


def is_named(file: File, table: InputTable) -> bool:
    """Whether its own name says so. That of its folder or geodatabase is shared with other things."""
    return bool(re.search(_pattern(table), spelled(file.entry.name)))


def name_points(file: File, table: InputTable) -> float:
    """An earlier word counts for more: "trafos_alimentador_3" holds transformers. The folder's name comes last."""
    if key(file.entry.name) == key(table.name):
        return 10
    if found := re.search(_pattern(table), file.name):
        return 4 - 0.5 * min(file.name[: found.start()].count(" "), 4)
    return 2 * bool(re.search(_pattern(table), spelled(file.entry.path.parent.name)))


def _pattern(table: InputTable) -> str:
    aliases = [rf"\b{alias}" if len(alias) > 3 else rf"\b{alias}s?\b" for alias in (table.name, *table.aliases)]
    return "|".join(filter(None, [*aliases, _NAMES.get(table.name)]))
