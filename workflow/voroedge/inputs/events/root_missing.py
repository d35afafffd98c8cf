"""A tree's missing transverse momentum, by the names that the experiments give it."""

from voroedge.core.errors import InputError
from voroedge.inputs.events.records import Missing
from voroedge.inputs.events.root_branches import Layout, plain_branch
from voroedge.inputs.events.root_entries import Entries

_SIZES = ("met_pt", "pfmet_pt", "puppimet_pt", "missinget_met", "met_et", "met_met", "met")


def missing_of(entries: Entries, paths: list[str], layout: Layout, needs_phi: bool) -> Missing:
    named = {plain_branch(path).lower(): path for path in paths}
    size = layout.met or next((named[one] for one in _SIZES if one in named), None)
    has_components = {"met_px", "met_py"} <= set(named)
    stem = plain_branch(size or "").lower()
    likely = f"{stem.rpartition('_')[0]}_phi", f"{stem}_phi", f"{stem}phi"
    phi = layout.met_phi or next((named[one] for one in likely if one in named), None)
    if size and (phi or not needs_phi):
        direction = entries.first(phi, 0) if phi and needs_phi else None
        return Missing(entries.to_gev * entries.first(size, 0), direction)
    if has_components and not layout.met:
        px, py = (entries.to_gev * entries.first(named[f"met_p{axis}"], 0) for axis in "xy")
        return Missing.of(px, py)
    if size:
        remedy = "name it in a branch map, as met_phi"
        raise InputError(f"{entries.path}: has no azimuth to go with {size}; {remedy}")
    is_physlite = any(name.startswith("met_core") for name in named)
    cause = (
        "PHYSLITE keeps only the parts of one" if is_physlite else "name it in a branch map, as met"
    )
    raise InputError(f"{entries.path}: has no missing momentum that we know; {cause}")
