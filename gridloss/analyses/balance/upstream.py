"""Which of the study's other analyses a balance draws on."""

from collections.abc import Iterator

from gridloss.analyses.balance.inputs import EnteredTables, read_entered
from gridloss.analyses.balance.method.bills import LIGHTING
from gridloss.analyses.balance.settings import BalanceSettings
from gridloss.analyses.losses.settings import LossesSettings
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.running.context import Context
from gridloss.study import Study, section_of

_FLOWS = "hourly"
_ZONES = "lv_losses"


def requires(context: Context) -> Iterator[str]:
    """The tables that must be made before the balance, whether or not the study has a section for them."""
    yield from required_by_keys(context.study)
    settings = context.settings(BalanceSettings)
    if not settings.is_audit_only and _adds_zones(context, settings, read_entered(context, settings)):
        yield _ZONES


def required_by_keys(study: Study) -> tuple[str, ...]:
    """Those that the section's keys call for, whatever its files hold."""
    settings = section_of(study, BalanceSettings)
    if settings is None or study.network is None or settings.is_audit_only:
        return ()
    required: tuple[str, ...] = ()
    if settings.lv_from == "flow" or not settings.is_whole_balance:
        required += (_FLOWS,)
    if settings.lv_from == "zones":
        required += (_ZONES,)
    return required


def uses_flows(study: Study, entered: EnteredTables) -> bool:
    """Figures that are otherwise whole take a level that they lack from `[losses]`, if the study has it."""
    required = required_by_keys(study)
    if _FLOWS in required:
        return True
    levels = set() if entered.losses is None else set(entered.losses["level"])
    if entered.feeder_results is not None:
        levels.add("mv")
    if section_of(study, ZonesSettings) or _ZONES in required:
        levels.add("lv")
    return bool(study.network and section_of(study, LossesSettings) and not levels >= {"mv", "lv"})


def _adds_zones(context: Context, settings: BalanceSettings, entered: EnteredTables) -> bool:
    """Whether the zones are run unasked: only if nothing else gives the LV losses, and the layers allow them."""
    study = context.study
    if (
        section_of(study, ZonesSettings)
        or settings.lv_from
        or not uses_flows(study, entered)
        or study.demand.allocate == "kva"
    ):
        return False
    if study.network is None or study.network.depth == "lv":
        return False
    if entered.losses is not None and (entered.losses["level"] == "lv").any():
        return False
    lines, customers = (context.data.layers()[name] for name in ("lines", "customers"))
    metered = (customers["level"] != "mv") & (customers["class"] != LIGHTING)
    places = (lines.geometry.array[lines["level"] == "lv"], customers.geometry.array[metered])
    return all((~(place.isna() | place.is_empty)).any() for place in places)
