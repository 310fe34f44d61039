"""Gathers what can be done about a finding, the likeliest first."""

from gridloss.app.check import of_elements, of_files, of_keys, of_topology
from gridloss.app.check.network import Network
from gridloss.app.check.remedy import Case, Remedy
from gridloss.app.files.parts import Part
from gridloss.app.workspace import Workspace


def remedies_for(
    case: Case, cause: list[Case], workspace: Workspace, parts: list[Part], network: Network
) -> list[Remedy]:
    """`cause` has all the cases of its code. Those that say the same of other files are mended with it."""
    study = workspace.require_study()
    finding = case.finding
    of_layer = [other for other in cause if other.finding.layer == finding.layer]
    alike = [other for other in of_layer if other.advice.settings == case.advice.settings and case.advice.settings]
    files = of_files.Files(workspace, parts, [case, *alike])
    in_file = [other for other in of_layer if other.finding.file == finding.file]
    remedies = [
        *of_files.file_remedies(case, files),
        *of_elements.conductor_remedies(case, files, network, parts),
        *of_files.name_remedies(case, files, network.names()),
        *of_topology.topology_remedies(case, network),
        *of_elements.head_remedies(case, network, parts, workspace),
        *of_elements.element_remedies(case, network),
    ]
    remedies += of_keys.key_remedies(case, study)
    if finding.severity in ("error", "warning"):
        for cases in ([case], in_file):
            remedies += of_files.skip_remedies(cases, of_files.Files(workspace, parts, cases))
    remedies += of_keys.removal_remedies(case, workspace.keys)
    remedies += of_keys.accept_remedies(case, cause)
    unique: dict[str, Remedy] = {}
    for remedy in remedies:
        unique.setdefault(remedy.title.en, remedy)
    return list(unique.values())
