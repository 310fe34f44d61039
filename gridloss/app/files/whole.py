"""What a file that holds a whole network is, and what it has."""

from contextlib import suppress
from dataclasses import dataclass, field

from gridloss.app.files.parts import Part
from gridloss.app.files.roles import ROLES
from gridloss.app.workspace import Workspace
from gridloss.findings import InputError
from gridloss.network.geometry.nodes import NODE_COLUMNS
from gridloss.network.heads import inner_heads
from gridloss.read.models.dgs import read_dgs
from gridloss.read.models.opendss import read_opendss
from gridloss.read.models.pandapower_json import read_saved_net
from gridloss.read.models.readers import read_model, reader_of
from gridloss.running.data import StudyData
from gridloss.running.memo import call
from gridloss.text import Text

_KINDS = {
    read_opendss: Text("An OpenDSS model", "Un modelo de OpenDSS"),
    read_dgs: Text("A PowerFactory model (DGS)", "Un modelo de PowerFactory (DGS)"),
    read_saved_net: Text("A pandapower model", "Un modelo de pandapower"),
}
_BDGD = Text("A BDGD, as Brazil's regulator publishes it", "Una BDGD, como la publica el regulador de Brasil")
_MISSING = Text("A file that cannot be read: Check says why", "Un archivo que no se puede leer: Revisar dice por qué")


@dataclass
class Whole:
    """`counts` are by the layer's title, and empty if it is not in use or is refused."""

    kind: Text
    counts: dict[Text, int] = field(default_factory=dict)
    feeders: list[str] = field(default_factory=list)


def whole_network(part: Part, workspace: Workspace, is_used: bool) -> Whole:
    (path,) = part.options.path
    reader = reader_of(path)
    whole = Whole(_KINDS[reader] if reader else _BDGD if not is_used or part.is_bdgd else _MISSING)
    study = workspace.require_study()
    if not is_used or study.network is None:
        return whole
    data = StudyData(study, None, workspace.memo)
    with suppress(InputError):
        if reader:
            model = data.value(call(read_model, path, with_shapes=study.network.shapes))
            whole.feeders = [*model["ext_grid"]["name"], *inner_heads(model)]
        layers = data.layers()
        whole.counts = {ROLES[f"network.{name}"].title: len(layers[name]) for name in NODE_COLUMNS if len(layers[name])}
        whole.feeders = whole.feeders or list(layers["sources"]["id"])
    return whole
