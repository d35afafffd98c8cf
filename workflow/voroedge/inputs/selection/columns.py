"""The columns of the selected rows, and those of them that users see."""

import pandas as pd

from voroedge.kinematics.signature import Signature

FOLDED_COLUMNS = ["m2_jl_low", "m2_jl_high", "m2_ll"]
IN_A_CASCADE = ["m2_jl_near", "m2_jl_far"]
CHAIN_MASSES = ["mass_1", "mass_2", "mass_3", "mass_4"]
FLAVOR_COLUMNS = ["flavor_positive", "flavor_negative"]


def columns_of(signature: Signature) -> list[str]:
    of_a_cascade = [*IN_A_CASCADE, *CHAIN_MASSES] * signature.is_usual
    flavors = FLAVOR_COLUMNS * signature.has_control
    return ["event", *signature.columns, "weight", *of_a_cascade, *flavors]


def varied_column(expression: str) -> str:
    """That of one of the `varied_weights`."""
    return f"weight by {expression}"


def shows_cascade(rows: pd.DataFrame) -> bool:
    return "m2_jl_near" in rows and bool(rows["m2_jl_near"].notna().any())


def public_columns(
    rows: pd.DataFrame, signature: Signature, has_cascade: bool | None = None
) -> pd.DataFrame:
    """has_cascade: whether any row shows one, if there are others than these."""
    ordered = IN_A_CASCADE * (shows_cascade(rows) if has_cascade is None else has_cascade)
    names = "event", *signature.columns, "weight", *ordered, "file", *FLAVOR_COLUMNS
    return rows[[name for name in names if name in rows]]
