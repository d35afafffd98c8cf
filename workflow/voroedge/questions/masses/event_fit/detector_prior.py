"""What the fit expects of a detector that it does not know, and how firmly.

Each constraint is Gaussian. Unless its comment names another origin, a value was set on cascades
from MadGraph, Pythia and Delphes's CMS card, in runs apart from every test sample.
docs/explanation/likelihood.md says what each parameter does.
"""

from collections.abc import Mapping

import numpy as np

from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.kinematics.topologies.base import Topology
from voroedge.model.mass_bins import STEP
from voroedge.questions.masses.event_fit.jet_bins import CLASSES, JetBins
from voroedge.stats.parameters import Parameter

LEPTON_RESOLUTION = 0.02
"""Typical of an electron or a muon of some tens of GeV at ATLAS and CMS."""

LEPTON_SCALE_ERROR = 0.002
"""Relative, on the dilepton edge: for the energy scale, and the form of the resolution."""


# A calorimeter's constant term, its stochastic term squared in GeV, and a pT that keeps it finite.
_CONSTANT_TERM, _STOCHASTIC_TERM, _SOFTEST_JET = 0.05, 0.6, 10
_RADIATION = 0.07  # The exponent of QED's tail, for leptons that are not dressed with photons.


def lepton_parameters(resolution: float) -> Mapping[str, Parameter]:
    """resolution: of one lepton; 0 for partons, which do not radiate."""
    of_pair = np.log(max(resolution / np.sqrt(2), STEP / 2))
    radiation = _RADIATION * bool(resolution)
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


def jet_parameters(
    events: Dileptons, control: Dileptons, bins: JetBins, topology: Topology, resolution: float
) -> Mapping[str, Parameter]:
    """resolution: the jets', or 0 if it is not known."""
    classes = bins.classes(events)
    jets = np.bincount(classes, minlength=CLASSES)
    pt = np.exp(np.bincount(classes, np.log(events.jet_pt), CLASSES) / np.maximum(jets, 1))
    usual = np.sqrt(_CONSTANT_TERM**2 + _STOCHASTIC_TERM / (pt + _SOFTEST_JET))
    core = np.log(np.full(CLASSES, resolution) if resolution else usual)
    per_event = np.log(np.maximum(jets, 0.01) / len(events))
    # The chord in the parent's frame at which half the leptons fall into the jet's cone.
    chord = 1.35 * max(events.isolation, 0.01)
    in_control = np.bincount(bins.classes(control), control.weight[control.owner], CLASSES).clip(0)
    return {
        # Relative: the flavour ratio's usual error, and the control's statistics.
        "background_jets": Parameter(np.zeros(CLASSES), np.sqrt(0.03**2 + 1 / (1 + in_control))),
        "decay_shape": Parameter(np.zeros(len(topology.term_widths)), topology.term_widths),
        # Along the topology's soft direction, for what the model leaves out.
        "modelling": Parameter(0, 0.01, -0.09, 0.09),
        # These two are only starts: the hardest jet is most often the decay's, and half are not.
        "quark_jet_share": Parameter(per_event + np.log([3, 3, 3, 1, 1]), 2),
        "other_jets": Parameter(per_event - 0.7, 2),
        # Mixing loses the recoil between the jets and the leptons, which moves the size the most.
        "other_jet_shape": Parameter(
            np.zeros((CLASSES, 7)), [0.5, 0.25, 0.1, 0.15, 0.12, 0.08, 0.08]
        ),
        # Even for calibrated jets the peak of the response is not quite its mean.
        "response_peak": Parameter(0, 0.02),
        # A class is chosen by the measured pT, so its jets tend to be measured high or low.
        "response_offset": Parameter(np.zeros(CLASSES), 0.08),
        "jet_resolution": Parameter(core, 0.4, np.log(0.03), np.log(0.5)),
        # Radiation out of the cone makes the low tail; merged jets make the smaller, high one.
        "response_tails": Parameter(np.tile([-0.7, -1.7], (CLASSES, 1)), 1.2),
        "tail_lengths": Parameter(np.log([0.28, 0.25]), 0.25, np.log(0.05), np.log(0.6)),
        # Of the imbalance, from the errors of the jet's direction and of the leptons' energies.
        "angular_resolution": Parameter(np.log(0.06), 0.4),
        # Each cut is sharp in the laboratory, and the parent's boost smears it to this steepness.
        "isolation": Parameter(np.log([chord, 4.5]), [0.2, 0.4]),
        "lepton_turn_on": Parameter(np.log([max(events.least_lepton_pt, 0.1), 3]), [0.3, 0.4]),
    }
