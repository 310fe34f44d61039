"""`gridloss init`: looks at a user's files and drafts the study that reads them."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from gridloss.columns.spec import InputTable
from gridloss.findings import Findings, InputError, Kind
from gridloss.init.copies import drop_copies
from gridloss.init.draft import draft
from gridloss.init.found import Folder
from gridloss.init.heads import find_heads
from gridloss.init.levels import guess_levels
from gridloss.init.links import follow_links
from gridloss.init.meters import take_network_meters
from gridloss.init.options import guess_by_name, guess_options
from gridloss.init.places import locate
from gridloss.init.roles import assign_roles
from gridloss.init.series import name_series
from gridloss.init.survey import survey
from gridloss.read.tables.sources import Entry
from gridloss.text import Language, some_of

NOTHING_FOUND = Kind(
    "init_nothing_found",
    "error",
    "No layer or table was recognised in {paths}. gridloss reads CSV, Excel, shapefile, GeoPackage, GeoJSON, "
    "File Geodatabase and KML, and models of OpenDSS, PowerFactory (DGS) and pandapower; name each file after what it "
    "holds, such as lines or transformers.",
    "No se reconoció ninguna capa ni tabla en {paths}. gridloss lee CSV, Excel, shapefile, GeoPackage, GeoJSON, "
    "File Geodatabase y KML, y modelos de OpenDSS, PowerFactory (DGS) y pandapower; nombre cada archivo según su "
    "contenido, como lineas o transformadores.",
)


def guess_study(
    paths: Iterable[str | os.PathLike[str]], output: str | os.PathLike[str], language: Language = "en"
) -> str:
    """The text of a study for these files and folders, to be saved as `output`.

    Comments mark each guess and say what is missing. Raises `InputError` if a path is absent or nothing is recognised.
    """
    findings = Findings()
    folder = understand([Path(path).absolute() for path in paths], findings)
    return draft(folder, findings, Path(output).absolute().parent, language)


def understand(named: list[Path], findings: Findings, settled: Mapping[Entry, InputTable] | None = None) -> Folder:
    """What each file is, and how to read it. `settled` has the files whose table is known, and is not to be guessed."""
    folder = survey(named, findings, settled or {})
    locate(folder.files)
    assign_roles(folder)
    take_network_meters(folder)
    guess_by_name(folder)
    guess_levels(folder)
    drop_copies(folder)
    follow_links(folder)
    guess_options(folder)
    find_heads(folder)
    name_series(folder)
    if not folder.found and not folder.network:
        findings.add(NOTHING_FOUND, paths=some_of(path.name or path for path in named))
    if not all(map(os.path.exists, named)) or NOTHING_FOUND.code in findings.codes():
        raise InputError(findings)
    return folder
