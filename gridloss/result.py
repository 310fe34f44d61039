"""What a run returns."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridloss.output import StudyOutput
from gridloss.write.folder import write_result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass
class Result(StudyOutput):
    """The tables, map layers and headline figures of one study, and the same for each of its scenarios.

    Attributes
    ----------
    study : Study
        The settings that were run.
    tables : dict of str to DataFrame
        The result tables by name, ``findings`` among them. A column's name ends with its unit.
    layers : dict of str to GeoDataFrame
        The map layers by name.
    figures : list
        The headline figures, each with its ``key``, ``label``, ``value`` and ``unit``.
    failures : list of str
        The feeders and hours that could not be solved, and that are in no total.
    scenarios : dict of str to Result
        The result of each scenario, by name.
    record : dict
        What ``run.json`` holds: the verdict, the settings, the versions and the checksums of the input.
    details : dict
        Free for your own use: gridloss neither reads nor writes it.
    """

    details: dict[str, Any] = field(default_factory=dict, repr=False)

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write every result file, as the command does. If one cannot be written, none is.

        Parameters
        ----------
        folder : str or path
            It is made if need be. Only the files of an earlier run are replaced in it.

        Returns
        -------
        list of Path
            The files written.
        """
        return write_result(self, Path(folder))

    def charts(self) -> Mapping[str, "Figure"]:
        """The report's charts as plotly figures.

        Returns
        -------
        mapping of str to plotly.graph_objects.Figure
            By title, in the study's language. The title in the other language finds a chart too. Printing it lists the
            titles.
        """
        from gridloss.write.report.figures import Charts

        return Charts(self)

    def __repr__(self) -> str:
        from gridloss.write.report.notebook import brief_text

        return brief_text(self)

    def _repr_html_(self) -> str:
        from gridloss.write.report.notebook import brief_html

        return brief_html(self)
