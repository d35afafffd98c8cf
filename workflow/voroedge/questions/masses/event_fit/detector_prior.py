"""What the fit of the dilepton mass expects of leptons and of the Z, and how firmly.

Each constraint is Gaussian. docs/explanation/likelihood.md says what each parameter does.
"""

from collections.abc import Mapping

import numpy as np

from voroedge.model.mass_bins import STEP
from voroedge.questions.masses.folding.priors import RADIATION
from voroedge.stats.parameters import Parameter


def lepton_parameters(resolution: float) -> Mapping[str, Parameter]:
    """resolution: of one lepton; 0 for partons, which do not radiate."""
    of_pair = np.log(max(resolution / np.sqrt(2), STEP / 2))
    radiation = RADIATION * bool(resolution)
    return {
        # A factor of two either way spans the experiments' electrons and muons.
        "lepton_resolution": Parameter(of_pair, 0.7, -7, np.log(0.04)),
        # Relative. Sleptons and neutralinos are mostly narrower than 0.3% of their mass.
        "natural_width": Parameter(0.001, 0.002, 0, 0.03),
        "radiation": Parameter(radiation, 0.025, 0, 0.5),
        # The Z has a set of its own, since its leptons are harder than most signals'.
        "z_shift": Parameter(0, 0.005),
        "z_resolution": Parameter(of_pair, 1, -7, np.log(0.06)),
        "z_radiation": Parameter(radiation, 0.07, 0, 1),
        # In ln. Cuts on the leptons sculpt the continuum, the more so the farther from the Z.
        "photon": Parameter(0, 1),
        "continuum": Parameter(np.zeros(6), [3, 2, 1.2, 0.7, 0.7, 1.5]),
    }
