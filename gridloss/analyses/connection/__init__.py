"""The connection study of a PMGD under Chile's norm: fault levels, both processes, and the hosting map."""
