"""Static generators, PV systems and machines, and the external grids that are no reference."""

import math

from gridloss.formulas import tan_phi
from gridloss.network.schema import LV_LIMIT_KV
from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.loads import add_powers
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.powers import GENERATOR, megawatts_per_unit, power_of
from gridloss.read.models.dgs.project import Item
from gridloss.read.models.dgs.supply import Supply
from gridloss.read.models.dgs.technology import Hookup, hookup_of
from gridloss.read.models.dgs.wiring import Wiring

GENERATORS = ("ElmGenstat", "ElmPvsys", "ElmSym", "ElmAsm", "ElmXnet")
_MACHINES = {"elmsym": "synchronous", "elmasm": "induction", "elmgenstat": "inverter", "elmpvsys": "inverter"}
_TECHNOLOGIES = {"solar": ("pv", "photov", "fotov", "solar"), "wind": ("wind", "wgen"), "hydro": ("hydr", "hidr")}
_FIXED_MODES = ("", "constq", "constc", "constv")
# In Chile, a smaller plant on LV is a customer's own, and distribution ends at 23 kV.
_SMALLEST_LV_PMGD_KW = 300
_HIGHEST_PMGD_KV = 36


def add_generators(model: Model, wiring: Wiring, supply: Supply, references: set[str]) -> None:
    held = {row["bus"] for row in model.rows["ext_grid"]}
    for item in model.in_service(*GENERATORS):
        with model.reading(item):
            if item.id not in references and (end := wiring.end(item)):
                hookup = hookup_of(item, end, supply)
                regulates = holds_voltage(item) and end.bus not in held
                _add_generator(model, item, hookup, regulates)
                if regulates:
                    _add_voltage_control(model, item, end.bus)


def holds_voltage(item: Item) -> bool:
    if item.is_a("ElmXnet"):
        return item.text("bustp") == "PV"
    return item.text("av_mode") == "constv" if item.has("av_mode") else item.number("iv_mode", 0) == 1


def rated_mva(item: Item) -> float:
    """Of all its machines together; 0 if the export does not say."""
    holder = item if item.has("sgn") else item.link("typ_id") or item
    per_unit = 0.001 if item.is_a("ElmAsm") else megawatts_per_unit(item)
    return holder.not_negative("sgn", 0) * per_unit * _count(item)


def _count(item: Item) -> float:
    return item.not_negative("ngnum", 1)


def _add_generator(model: Model, item: Item, hookup: Hookup, regulates: bool) -> None:
    is_motor = item.is_a("ElmSym", "ElmAsm") and bool(item.number("i_mot", 0))
    kind = item.link("typ_id") or item
    if regulates:
        power = complex(item.number("pgini") * megawatts_per_unit(item))
    elif item.is_a("ElmAsm") and item.text("bustp") != "PQ":
        # It draws reactive power whichever way it turns.
        drawn_mvar = abs(item.number("pgini")) * float(tan_phi(min(kind.positive("cosn"), 1)))
        power = complex(item.number("pgini"), drawn_mvar if is_motor else -drawn_mvar)
        model.remark(messages.RATED_POWER_FACTOR, item)
    else:
        power = power_of(item, GENERATOR)
    if item.text("av_mode") not in _FIXED_MODES:
        model.remark(messages.REACTIVE_CONTROL_LEFT_OUT, item, item.text("av_mode"))
    if item.number("mode_pgi", 0):
        model.remark(messages.CHARACTERISTIC_LEFT_OUT, item, "mode_pgi")
    power *= _count(item) * item.number("scale0", 1)
    if not item.is_a("ElmXnet"):
        power *= model.project.option("scMotFac" if is_motor else "scGenFac", 100) / 100
    powers = [power / len(hookup.parts)] * len(hookup.parts)
    if is_motor:
        add_powers(model, "load", item.name, hookup, powers)
        return
    rated_kw = 1000 * rated_mva(item) * (item if item.has("cosn") else kind).number("cosn", 1)
    kw = max(rated_kw, 1000 * abs(power.real))
    kv = model.bus(hookup.bus)["vn_kv"]
    is_pmgd = not item.is_a("ElmXnet") and kv <= _HIGHEST_PMGD_KV and (kv > LV_LIMIT_KV or kw > _SMALLEST_LV_PMGD_KW)
    about = {"technology": _technology(item), "machine": _MACHINES.get(item.kind.lower())}
    sizes = {"kw": kw, "installed_kva": 1000 * rated_mva(item) or math.nan}
    add_powers(model, "sgen", item.name, hookup, powers, pmgd=is_pmgd, **sizes, **about)


def _add_voltage_control(model: Model, item: Item, bus: int) -> None:
    """A pandapower `gen` with no active power, so that the plant itself stays one that series and FR can move."""
    kind = item.link("typ_id")
    holder = kind if kind is not None and item.number("iqtype", 0) else item
    limits = [holder.number(name, math.nan) * rated_mva(item) for name in ("q_min", "q_max")]
    if not limits[0] < limits[1]:
        limits = [math.nan, math.nan]
    model.add(
        "gen",
        name=item.name,
        bus=bus,
        p_mw=0.0,
        vm_pu=item.positive("usetp", 1),
        min_q_mvar=limits[0],
        max_q_mvar=limits[1],
        scaling=1.0,
        slack=False,
        controllable=False,
        reactive_capability_curve=False,
        slack_weight=0.0,
        in_service=True,
    )
    model.remark(messages.HOLDS_VOLTAGE, item)


def _technology(item: Item) -> str | None:
    category = "pv" if item.is_a("ElmPvsys") else (item.text("cCategory") or item.text("aCategory")).lower()
    return next((name for name, starts in _TECHNOLOGIES.items() if category.startswith(starts)), None)
