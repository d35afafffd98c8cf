"""The columns of the selected rows, and those of them that users see."""

import pandas as pd

FOLDED_COLUMNS = ["m2_jl_low", "m2_jl_high", "m2_ll"]
IN_EVERY_ROW = ["event", *FOLDED_COLUMNS, "weight"]
IN_A_CASCADE = ["m2_jl_near", "m2_jl_far"]
CHAIN_MASSES = ["mass_1", "mass_2", "mass_3", "mass_4"]
COLUMNS = [*IN_EVERY_ROW, *IN_A_CASCADE, *CHAIN_MASSES]


def public_columns(rows: pd.DataFrame) -> pd.DataFrame:
    extra = IN_A_CASCADE if rows["m2_jl_near"].notna().any() else []
    return rows[[name for name in (*IN_EVERY_ROW, *extra, "file") if name in rows]]
