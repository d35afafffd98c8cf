"""What the fit expects of a production, a decay and a detector that it does not know.

The toys are drawn from the usual forms below. Each of their features f has a parameter p, which
weighs a toy by exp(p f) and has a Gaussian constraint round 0. Most features are Legendre
polynomials of a random number. The values were set on design samples from Pythia and Delphes.
"""

LEPTON_RESOLUTION = 0.02
"""Typical of an electron, a muon or a photon of some tens of GeV at ATLAS and CMS."""

LEPTON_SCALE_ERROR = 0.002
"""Relative, on the dilepton edge: for the energy scale, and the form of the resolution."""

RADIATION = 0.07
"""The exponent of QED's tail in the mass of two leptons that are not dressed with photons."""

# A calorimeter's constant term, and its stochastic term squared in GeV.
CONSTANT_TERM, STOCHASTIC_TERM = 0.05, 0.6
# The share of the jets in a tail of ln(measured / true), and its length.
LOW_TAIL, HIGH_TAIL = (0.23, 0.28), (0.05, 0.15)
# What deflects a jet, in GeV; and the angle in radians for each unit that it lies in a tail.
DEFLECTION = 3, 0.3

CENTRAL_PT = 2000
"""In GeV. An unrelated object's pseudorapidity scatters by half of ln(this / its pT)."""

PRODUCTION = {
    "boost": (1.5, 0.7, 0.3),
    "rapidity": 0.5,
    "partner": 1,
    "recoil": 1,
    "hardness": 0.5,
}
DECAY = {"step": 0.05, "resonance": 0.7, "pair": 0.5, "pair_mass": 1, "dilepton_shape": 1}
DETECTOR = {
    "jet_resolution": (0.7, 0.3),
    "jet_tails": (0.5, 0.15, 0.5),
    "response_trend": 0.4,
    "deflection": 0.7,
    "visible_share": 1,
    "turn_on": 0.5,
    "isolation": 1,
}
OTHER_OBJECTS = {
    "other_pt": 1.5,
    "other_direction": 0.8,
    "radiated": 1.5,
    "other_hardness": 1,
    "other_details": 0.15,
    "other_shape": 0.3,
}
WIDTHS = PRODUCTION | DECAY | DETECTOR | OTHER_OBJECTS

RESPONSE_PEAK = 0.02
"""Even for calibrated jets the peak of the response is not quite its mean."""
