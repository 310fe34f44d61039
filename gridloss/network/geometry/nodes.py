"""The columns that name nodes."""

ENDS = ("from_node", "to_node")
NODE_COLUMNS: dict[str, tuple[str, ...]] = {
    "sources": ("node",),
    "lines": ENDS,
    "transformers": ENDS,
    "switches": ENDS,
    "regulators": ENDS,
    "capacitors": ("node",),
    "customers": ("node",),
    "generators": ("node",),
}
# Stands for no node, no line, or no feeder's name.
NONE = -1
# Transformers this close together are on one pole.
BANK_M = 3.0
