"""What the layers left to be assumed, which the built net no longer shows."""

from collections.abc import Collection, Mapping

import pandas as pd

from gridloss.analyses.losses.method.ranges.case import Assumed
from gridloss.findings import Findings, scope_of
from gridloss.network.openings import FINDINGS, Reason
from gridloss.network.phases import PHASE_CHOSEN
from gridloss.network.schema import Net
from gridloss.read.gis.elements import PHASES_COUNTED

# The catalogue's largest single-phase unit.
LARGEST_SINGLE_PHASE_KVA = 100
_OPENED = {FINDINGS[reason].code for reason in (Reason.LOOP, Reason.PARALLEL, Reason.TRANSFORMER_TIE)}


class Assumptions:
    """Those of a whole study, from its joined layers and from what reading and building them found."""

    def __init__(self, layers: Mapping[str, pd.DataFrame], default_conductors: Collection[str], findings: Findings):
        lines, units, sources = layers["lines"], layers["transformers"], layers["sources"]
        is_bare = units["phases"].isna() & units["connection"].isna() & (units["kva"] <= LARGEST_SINGLE_PHASE_KVA)
        self._default_conductors = tuple(default_conductors)
        self._bare_units = pd.Index(units["id"][is_bare])
        self._lettered_units = _ids_in(findings, "transformers", {PHASES_COUNTED.code, PHASE_CHOSEN.code})
        # The column's default cannot be told from the same figure in the file. No substation holds it exactly.
        self._nominal_sources = set(sources["id"][sources["v_pu"] == 1])

        codes = set(_OPENED)
        # Where every MV line names its feeder, that and no guess decides where a tie is open.
        if not lines["feeder"][lines["level"] == "mv"].isin(sources["id"]).all():
            codes.add(FINDINGS[Reason.FEEDER_TIE].code)
        opened = [
            layers[name][layers[name]["id"].isin(_ids_in(findings, name, codes))] for name in ("lines", "switches")
        ]
        self._opened = pd.concat([pd.DataFrame(part[["id", "from_node", "to_node"]]) for part in opened])

    def of_feeder(self, name: str, net: Net) -> Assumed:
        nodes = net["bus"]["name"][net["bus"]["in_service"]]
        touches = self._opened["from_node"].isin(nodes) | self._opened["to_node"].isin(nodes)
        return Assumed(
            default_conductors=self._default_conductors,
            might_be_single_phase=self._bare_units.get_indexer(net["load"]["transformer"]) >= 0,
            letter_chosen=self._lettered_units.get_indexer(net["load"]["transformer"]) >= 0,
            opened=self._opened[touches].reset_index(drop=True),
            source_voltage=name in self._nominal_sources,
        )


def _ids_in(findings: Findings, layer: str, codes: Collection[str]) -> pd.Index:
    about = (found for found in findings if found.code in codes and found.layer == layer)
    return pd.Index([name for found in about for name in scope_of(found).elements or [found.id]], object).unique()
