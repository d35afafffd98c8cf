"""One record for each hard process. A new process needs nothing but an entry in PROCESSES."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from voroedge.simulation.processes.chains import Chain, three_body, two_body
from voroedge.simulation.processes.simplified import Simplified


@dataclass(frozen=True, kw_only=True)
class Process:
    """needs, allows: its keys in a sample of the config, beside those that every sample has.

    title: what a plane of it calls the production. simplified: the model that gives its spectrum.
    model, diagrams, cuts: for MadGraph. With no diagram, Pythia generates the process.
    pythia: what switches the process on in Pythia.
    production: the diagram whose cross section the events get. Widths that are set by hand make
    that of the whole chain meaningless.
    chain: the particles that get the sample's masses and widths.
    off_shell: those that get its `slepton_mass`.
    threshold: the least collision energy in GeV, beside that for the sample's masses.
    favoured: the particles whose summed pT a bias favours.
    taus: what the shower decays every tau to. Leptons cost it weight; hadrons are for a process
    whose other taus have decayed already.
    truth: the chains to look for in each event. If `chain` is set, every event must have one.
    """

    needs: tuple[str, ...] = ()
    allows: tuple[str, ...] = ("bias",)
    title: str = ""
    simplified: Simplified | None = None
    model: tuple[str, ...] = ("import model sm",)
    diagrams: tuple[str, ...] = ()
    cuts: Mapping[str, Any] = field(default_factory=lambda: {"cut_decays": False})
    pythia: tuple[str, ...] = ()
    production: str | None = None
    chain: Chain = ()
    off_shell: tuple[int, ...] = ()
    threshold: float = 0
    favoured: Literal["neutrinos", "leptons"] = "neutrinos"
    taus: Literal["any", "leptons", "hadrons"] = "any"
    truth: tuple[Chain, ...] = ()


_TOP_MASS, _W_MASS, _Z_MASS = 173, 80.4, 91.2

_LEFT_SQUARKS, _RIGHT_SLEPTONS = (1000001, 1000002), (2000011, 2000013)
_SLEPTONS = (1000011, 1000013, *_RIGHT_SLEPTONS)
_NEUTRALINO_1, _NEUTRALINO_2 = (1000022,), (1000023,)
_CASCADE = two_body(_LEFT_SQUARKS, _NEUTRALINO_2, _RIGHT_SLEPTONS, _NEUTRALINO_1)
_THREE_BODY = three_body(_LEFT_SQUARKS, _NEUTRALINO_2, _NEUTRALINO_1)

_SQUARKS = (*range(1000001, 1000006), *range(2000001, 2000006))
_NEUTRALINOS = (1000022, 1000023, 1000025, 1000035)
_ANY_CHAIN = (
    two_body(_SQUARKS, _NEUTRALINOS, _SLEPTONS, _NEUTRALINOS),
    three_body(_SQUARKS, _NEUTRALINOS, _NEUTRALINOS),
)

_SUSY_MODEL = (
    "import model MSSM_SLHA2",
    "define squark = ul ul~ dl dl~",
    "define slepton = er+ er- mur+ mur-",
    "define lepton = l+ l-",
)
_SQUARK = "p p > squark n1"

# With a massless tau the three flavours share one matrix element. Pythia restores the mass.
_THREE_FLAVORS = ("define all+ = e+ mu+ ta+", "define all- = e- mu- ta-")
_WITH_TAUS = ("import model sm-no_tau_mass", *_THREE_FLAVORS)
_W_PLUS, _W_MINUS, _Z = "w+ > vl all+", "w- > vl~ all-", "z > all+ all-"
_TOPS = "p p > t t~, (t > w+ b, w+ > vl {}), (t~ > w- b~, w- > vl~ {})"

# They keep the cross section finite, and lie below a detector's thresholds so as to draw no edge.
_Z_JETS_CUTS = {"ptj": 10, "ptl": 5, "mmll": 10, "etaj": -1, "etal": -1, "drll": 0, "drjl": 0.1}
# The selection needs a jet, and a boson pair owes much of its missing pT to the recoil against it.
_DIBOSON_CUTS = {"cut_decays": False, "ptj": 20, "etaj": -1}
_PHOTON_CUTS = {"pta": 30, "etaa": 2.6, "ptj": 40, "etaj": -1, "draa": 0.2, "draj": 0.4}


def _simplified(parents: str, has_slepton: bool) -> Process:
    model = Simplified(parents, has_slepton)
    return Process(
        needs=("masses",),
        allows=("least_leptons",),
        title=f"pairs of {parents} that decay through a {'slepton' if has_slepton else 'Z'}",
        simplified=model,
        pythia=model.card,
        taus="hadrons",
    )


PROCESSES = {
    "cascade": Process(
        needs=("masses",),
        allows=("widths",),
        title="a squark with a neutralino",
        model=_SUSY_MODEL,
        diagrams=(f"{_SQUARK}, (squark > n2 j, (n2 > lepton slepton, slepton > n1 lepton))",),
        pythia=("SUSY:qg2chi0squark = on", "SUSY:idA = 1000022", "SUSY:idVecB = 1000001,1000002"),
        production=_SQUARK,
        chain=_CASCADE,
        truth=(_CASCADE,),
    ),
    "three_body": Process(
        needs=("masses", "slepton_mass"),
        allows=("widths",),
        title="a squark with a neutralino",
        model=_SUSY_MODEL,
        diagrams=(f"{_SQUARK}, (squark > n2 j, n2 > l+ l- n1 / h01 h2 h3 h+)",),
        production=_SQUARK,
        chain=_THREE_BODY,
        off_shell=_SLEPTONS,
        truth=(_THREE_BODY,),
    ),
    "slha": Process(
        needs=("spectrum",),
        allows=("least_leptons",),
        title="all pairs of sparticles",
        pythia=("SUSY:all = on",),
        taus="hadrons",
        # A neutralino need not come from a squark.
        truth=(*_ANY_CHAIN, *(chain[1:] for chain in _ANY_CHAIN)),
    ),
    "chain": Process(
        needs=("chain", "masses", "branching_ratio"),
        allows=(),
        title="pairs of the chain's first particle",
        taus="hadrons",
    ),
    "squarks_z": _simplified("squarks", has_slepton=False),
    "squarks_slepton": _simplified("squarks", has_slepton=True),
    "gluinos_z": _simplified("gluinos", has_slepton=False),
    "gluinos_slepton": _simplified("gluinos", has_slepton=True),
    "ttbar": Process(
        diagrams=(_TOPS.format("l+", "l-"),),
        pythia=(
            "Top:gg2ttbar = on",
            "Top:qqbar2ttbar = on",
            "24:onMode = off",
            "24:onIfAny = 11 13",
        ),
        threshold=2 * _TOP_MASS,
    ),
    "ttbar_one_lepton": Process(
        diagrams=(
            "p p > t t~, (t > w+ b, w+ > vl l+), (t~ > w- b~, w- > j j)",
            "p p > t t~, (t > w+ b, w+ > j j), (t~ > w- b~, w- > vl~ l-)",
        ),
        threshold=2 * _TOP_MASS,
    ),
    "ttbar_taus": Process(
        model=_WITH_TAUS,
        diagrams=(_TOPS.format("ta+", "all-"), _TOPS.format("l+", "ta-")),
        threshold=2 * _TOP_MASS,
        taus="leptons",
    ),
    "tw": Process(
        # A massless b quark is a parton of the proton.
        model=("import model sm-no_masses", *_THREE_FLAVORS),
        diagrams=(
            f"p p > t w-, (t > w+ b, {_W_PLUS}), {_W_MINUS}",
            f"p p > t~ w+, (t~ > w- b~, {_W_MINUS}), {_W_PLUS}",
        ),
        threshold=_TOP_MASS + _W_MASS,
    ),
    "ww": Process(
        model=_WITH_TAUS,
        diagrams=(f"p p > w+ w- j, {_W_PLUS}, {_W_MINUS}",),
        cuts=_DIBOSON_CUTS,
        threshold=2 * _W_MASS,
    ),
    "wz": Process(
        model=_WITH_TAUS,
        diagrams=(f"p p > w+ z j, {_W_PLUS}, {_Z}", f"p p > w- z j, {_W_MINUS}, {_Z}"),
        cuts=_DIBOSON_CUTS,
        threshold=_W_MASS + _Z_MASS,
    ),
    "zz": Process(
        model=_WITH_TAUS,
        diagrams=(f"p p > z z j, {_Z}, z > vl vl~",),
        cuts=_DIBOSON_CUTS,
        threshold=2 * _Z_MASS,
    ),
    "z_jets": Process(diagrams=("p p > l+ l- j",), cuts=_Z_JETS_CUTS, favoured="leptons"),
    "photon_pairs": Process(diagrams=("p p > a a j",), cuts=_PHOTON_CUTS, allows=()),
    "z_taus": Process(
        model=_WITH_TAUS,
        diagrams=("p p > ta+ ta- j",),
        cuts=_Z_JETS_CUTS,
        favoured="leptons",
        taus="leptons",
    ),
}
