"""Referencing factors (FR) of Chile's PMGD: a distributor's matrices, an applicant's questions, and a matrix applied.

The functions in `__all__` need no study or network.
"""

from typing import TYPE_CHECKING

from gridloss.analyses.stable import on_first_use

if TYPE_CHECKING:
    from gridloss.analyses.fr.checked import FrMatrix, apply_matrix, compare_matrices, referred_energy
    from gridloss.analyses.fr.method.windows import Grid, Intervals

__all__ = ["FrMatrix", "Grid", "Intervals", "apply_matrix", "compare_matrices", "referred_energy"]
__getattr__, __dir__ = on_first_use(__name__)
