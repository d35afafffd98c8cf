"""The columns of the selected rows, and those of them that users see."""

import pandas as pd

FOLDED_COLUMNS = ["m2_jl_low", "m2_jl_high", "m2_ll"]
IN_EVERY_ROW = ["event", *FOLDED_COLUMNS, "weight"]
IN_A_CASCADE = ["m2_jl_near", "m2_jl_far"]
CHAIN_MASSES = ["mass_1", "mass_2", "mass_3", "mass_4"]
FLAVOR_COLUMNS = ["flavor_positive", "flavor_negative"]
COLUMNS = [*IN_EVERY_ROW, *IN_A_CASCADE, *CHAIN_MASSES, *FLAVOR_COLUMNS]


def varied_column(expression: str) -> str:
    """That of one of the `varied_weights`."""
    return f"weight by {expression}"


def public_columns(rows: pd.DataFrame, has_cascade: bool | None = None) -> pd.DataFrame:
    """has_cascade: whether any row shows one, if there are others than these."""
    has_cascade = rows["m2_jl_near"].notna().any() if has_cascade is None else has_cascade
    names = *IN_EVERY_ROW, *IN_A_CASCADE * bool(has_cascade), "file", *FLAVOR_COLUMNS
    return rows[[name for name in names if name in rows]]
