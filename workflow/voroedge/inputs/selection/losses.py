"""A warning where the cuts leave a file with no electron, no muon or no jet at all."""

import warnings
from pathlib import Path

from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.cut_flow import CutFlow

KINDS = ("electron", "muon", "lepton of unknown flavour", "jet")


def warn_of_losses(path: Path, flow: CutFlow, options: InputOptions) -> None:
    emptying = [cut for cut, (kept, met) in flow.objects.items() if met and not kept]
    for kind, before, by_branches, left in zip(KINDS, *flow.kinds, strict=True):
        if left or not before:
            continue
        if by_branches:
            prefix = ("jet", "b_") if kind == "jet" else ("lepton",)
            causes = [
                f"--{key.replace('_', '-')}" for key in options.changed() if key.startswith(prefix)
            ]
        else:
            own = [cut for cut in emptying if kind in cut.lower()] or emptying or list(flow.objects)
            presets = options.preset_cuts
            causes = [
                f"{cut}, of --preset {options.preset}" if cut in presets else cut for cut in own
            ]
        loss = f"the cuts remove every {kind}, all {before:,} of them"
        warnings.warn(f"{path}: {loss}; see {'; '.join(causes)}", stacklevel=1)
