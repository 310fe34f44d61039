"""What a project holds beyond the elements that are modelled: it is refused or reported, by name."""

from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.model import MODELLED, Model
from gridloss.read.models.dgs.project import Item
from gridloss.read.models.dgs.wiring import Wiring

_READ_WITH_OTHERS = ("ElmTerm", "ElmLnesec", "ElmTow")
# These carry no current in a load flow.
_HARMLESS = ("ElmRelay", "ElmGndswt", "ElmNec", "ElmComp", "ElmDsl", "ElmFile", "ElmRes", "ElmBoundary")
_CONTROLLERS = ("ElmStactrl", "ElmSecctrl", "ElmTapctrl", "ElmQdsl")
# The attributes that change a flow, if a characteristic moves them.
_POWERS = ("plini", "qlini", "slini", "coslini", "pgini", "qgini", "sgini", "cosgini", "scale0", "gscale")
_STATES = ("outserv", "on_off", "nntap", "ncapa", "usetp")
# PowerFactory's standard export leaves some of these out, and the file cannot show that they were set.
_OPTIONAL = {
    "ElmLne": ("outserv", "nlnum"),
    "ElmTr2": ("outserv", "ntnum", "nntap"),
    "ElmLod": ("outserv", "scale0", "i_sym"),
    "ElmLodmv": ("outserv", "scale0"),
    "ElmLodlv": ("outserv", "scale0"),
}


def report_others(model: Model, wiring: Wiring) -> None:
    absent = [
        f"{kind}.{attribute}"
        for kind, attributes in _OPTIONAL.items()
        for attribute in attributes
        if (items := model.project.of(kind)) and not any(item.has(attribute) for item in items)
    ]
    if absent:
        model.findings.add(messages.ATTRIBUTES_ABSENT, "network", names=", ".join(absent))
    for item in model.project.items:
        with model.reading(item):
            if item.kind.lower().startswith("cha"):
                _report_characteristic(model, item)
            elif item.is_a("TypDistrf"):
                model.remark(messages.LOAD_TRANSFORMERS_LEFT_OUT, item)
            elif not item.kind.lower().startswith("elm") or not item.in_service:
                continue
            elif item.is_a(*_CONTROLLERS):
                model.remark(messages.CONTROL_LEFT_OUT, item, item.kind)
            elif item.is_a("ElmFeeder") and item.number("i_scale", 0) and model.project.option("iopt_fls", 1):
                model.remark(messages.FEEDER_SCALING_LEFT_OUT, item)
            elif not item.is_a(*MODELLED, *_READ_WITH_OTHERS, *_HARMLESS) and wiring.is_connected(item):
                raise item.refusal(messages.NO_MODEL, what=item.kind)


def _report_characteristic(model: Model, characteristic: Item) -> None:
    """One is named after the attribute that it moves, and kept in the element."""
    element = characteristic.link("fold_id")
    attribute = characteristic.text("loc_name").split("(")[0]
    if element and element.in_service and characteristic.in_service and attribute.startswith((*_POWERS, *_STATES)):
        model.remark(messages.CHARACTERISTIC_LEFT_OUT, element, attribute)
