"""The balance of a year beside the losses that the utility declared for it."""

import pandas as pd

# The declaration's categories, and the items of `balance_losses` that each holds.
_ITEMS = {
    "head": ("input",),
    "mv_lines": ("mv_lines", "regulators"),
    "transformers": ("transformers_no_load", "transformers_load"),
    "lv_lines": ("lv_lines", "service_drops"),
    "meters": ("meters",),
    "non_technical": ("non_technical",),
}
_TECHNICAL = ["mv_lines", "transformers", "lv_lines", "meters"]


def beside_declaration(losses: pd.DataFrame, declared: pd.DataFrame) -> pd.DataFrame:
    """`losses` is `balance_losses`; `declared` has category and energy_kwh, for the same feeders and year."""
    ours = pd.Series(
        {name: losses["mwh"][losses["item"].isin(items)].sum(min_count=1) for name, items in _ITEMS.items()}
    )
    ours["head"] -= losses["mwh"][(losses["level"] == "substation") & (losses["kind"] == "loss")].sum()
    table = pd.DataFrame({"mwh": ours, "declared_mwh": declared.groupby("category")["energy_kwh"].sum() / 1000})
    table.loc["technical"] = table.loc[_TECHNICAL].sum(skipna=False)
    generation_mwh = losses["mwh"][losses["item"] == "generation"].sum()
    # The declared losses are what enters less the declared sales, which so come back for any set of feeders.
    table.loc["sales"] = table.loc["head"] + generation_mwh - table.loc["technical"] - table.loc["non_technical"]
    table = table.loc[["head", "sales", *_TECHNICAL, "technical", "non_technical"]]
    table["difference_pct"] = 100 * (table["mwh"] / table["declared_mwh"].where(table["declared_mwh"] > 0) - 1)
    return table.rename_axis("item").reset_index()
