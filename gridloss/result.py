"""What a run returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gridloss.output import StudyOutput
from gridloss.write.folder import write_result


@dataclass
class Result(StudyOutput):
    """The tables, map layers and headline figures of one study, and the same for each of its scenarios.

    `failures` names the feeders and hours that could not be solved; `record` is what `run.json` holds.
    `details` is free for the caller's own use: gridloss neither reads nor writes it.
    """

    details: dict[str, Any] = field(default_factory=dict, repr=False)

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write every result file to `folder`, all or nothing, and return their paths."""
        return write_result(self, Path(folder))
