"""Any chain: against the paper's formulae, against Pythia's decays, and on bad notation."""

import numpy as np
import pytest
from scipy.stats import ks_2samp

from support.study import needs_pythia
from voroedge import Cascade, Chain, InputError
from voroedge.kinematics.constants import HIGGS_MASS, W_MASS, Z_MASS
from voroedge.kinematics.fourvectors import delta4, mass_squared

DEFAULT = "X1 > j X2, X2 > l X3, X3 > l X4"
CHAINS = {
    DEFAULT: [540, 177, 143, 96],
    "X1 > j X2, X2 > z X3, z > l l": [650, 330, 130],
    "X1 > j j X2, X2 > l X3, X3 > l X4": [1400, 1000, 800, 600],
    "X1 > j X2, X2 > a X3, X3 > a X4": [700, 420, 300, 0],
    "X1 > b X2, X2 > h X3, h > b b": [900, 400, 100],
    "X1 > w X2, w > j j, X2 > l X3": [500, 300, 120],
    "X1 > j X2, X2 > l l X3": [600, 250, 180],
    "X1 > z z X2, z > e e, z > mu mu": [500, 100],
    "X1 > j X2, X2 > b X3, X3 > l X4, X4 > l X5": [900, 600, 400, 250, 100],
}
every_chain = pytest.mark.parametrize("chain", [Chain(*one) for one in CHAINS.items()], ids=CHAINS)


def from_pythia(chain, count):
    """Each visible particle gets a code of its own, in the order of the text."""
    import pythia8mc

    steps = [step.replace(">", "").split() for step in chain.notation.split(",")]
    new = iter(chain.masses)
    known = {"z": Z_MASS, "w": W_MASS, "h": HIGGS_MASS}
    masses, waiting, lines, visible = {9_900_000: next(new)}, [(steps[0][0], 9_900_000)], [], []
    for parent, *products in steps:
        waiting.remove(own := next(one for one in waiting if one[0] == parent))
        codes = range(max(masses) + 1, max(masses) + 1 + len(products))
        for name, code in zip(products, codes, strict=True):
            masses[code] = next(new) if name[0] == "X" else known.get(name, 0)
            (waiting if name[0] == "X" or name in known else visible).append((name, code))
        lines.append(f"{own[1]}:oneChannel = 1 1 0 {' '.join(map(str, codes))}")
    particles = [f"{code}:new = p{code} void 1 0 0 {mass} 0 0 0 0" for code, mass in masses.items()]
    particles += [f"{code}:isResonance = off" for code in masses]
    pythia = pythia8mc.Pythia("", False)
    for line in "Print:quiet = on", "ProcessLevel:all = off", *particles, *lines:
        assert pythia.readString(line)
    assert pythia.init() and tuple(name for name, _ in visible) == chain.visible
    points = []
    for _ in range(count):
        pythia.event.reset()
        pythia.event.append(9_900_000, 1, 0, 0, 0, 0, 0, chain.masses[0], chain.masses[0])
        assert pythia.next()
        own = {one.id(): one.p() for one in map(pythia.event.at, range(pythia.event.size()))}
        points.append([(own[visible[a][1]] + own[visible[b][1]]).m2Calc() for a, b in chain.pairs])
    return np.array(points)


@needs_pythia
@every_chain
def test_it_samples_as_pythia_decays(chain, rng):
    theirs, ours = from_pythia(chain, 4000), chain.sample(40_000, rng)
    assert chain.contains(theirs).mean() > 0.995
    pairs = [*zip(ours.T, theirs.T, strict=True)]
    pairs += [(chain.delta(ours), chain.delta(theirs))] * (len(chain.masses) < 5)
    for own, its in pairs:
        if own.std() < 1e-6 * own.mean():
            assert its == pytest.approx(own[0], rel=1e-4)
        else:
            assert ks_2samp(own, its).pvalue > 1e-4


@every_chain
def test_its_decays_keep_the_momentum_and_every_mass(chain, rng):
    momenta, scale = chain.decays(200, rng), chain.masses[0]
    assert np.abs(momenta.sum(axis=1) - [0, 0, 0, scale]).max() < 1e-9 * scale
    masses = [0] * len(chain.visible) + [chain.masses[-1] ** 2]
    assert np.abs(mass_squared(momenta) - masses).max() < 1e-8 * scale**2


@every_chain
def test_its_decays_touch_the_boundary_and_do_not_cross_it(chain, rng):
    points = chain.sample(20_000, rng)
    assert chain.contains(points).mean() > 0.9995
    if len(chain.masses) < 5:  # With one step the density vanishes at the boundary.
        assert chain.delta(points).min() < 0.01 * chain.delta(points).max()
    assert not chain.contains(1.01 * points).all()
    assert not chain.contains(-points).any() and not chain.contains(1e6 * points).any()


def test_the_default_chain_is_the_papers_cascade(rng):
    chain, cascade = Chain(DEFAULT, CHAINS[DEFAULT]), Cascade(*CHAINS[DEFAULT])
    points = rng.uniform(-1, 3, (100_000, 3)) * cascade.endpoints
    assert (chain.contains(points[:, [0, 2, 1]]) == cascade.contains(points)).all()
    delta = chain.delta(points[:, [0, 2, 1]]) / cascade.delta4_max
    assert delta == pytest.approx(cascade.q(points), rel=1e-6, abs=1e-6)
    momenta = chain.decays(50, np.random.default_rng(1))
    assert chain.delta(chain.sample(50, np.random.default_rng(1))) == pytest.approx(delta4(momenta))


def test_a_three_body_decay_fills_its_known_region(rng):
    heavy, middle, light = np.square(masses := [600, 250, 180])
    points = rng.random((100_000, 3)) * [2e5, 2e5, 3e4]
    near, far, ll = points.T
    centre = middle + ll - light
    offset = (near + far) * 2 * middle / (heavy - middle) - centre
    is_inside = (offset**2 < centre**2 - 4 * middle * ll) & (ll < 70**2)
    assert (Chain("X1 > j X2, X2 > l l X3", masses).contains(points) == is_inside).all()


@pytest.mark.parametrize(
    "notation",
    [
        "ul > j n2, (n2 > l+ sl-, sl- > l- n1)",
        " X1>X2 J ,X3 > L X4,\tX2 > X3 l ",
    ],
)
def test_charges_brackets_case_and_order_change_nothing(notation):
    chains = (Chain(one, CHAINS[DEFAULT]) for one in (notation, DEFAULT))
    first, second = (one.sample(5, np.random.default_rng(0)) for one in chains)
    assert (first == second).all()


@pytest.mark.parametrize(
    ("notation", "fault"),
    [
        ("", "character 1: this is no step"),
        (f"{DEFAULT},", "character 33: this is no step"),
        ("X1 > j X2 X2 > l X3", "character 1: this is no step"),
        ("X1 > j j j X2", "two or three bodies"),
        ("X1 -> j X2", "no step"),
        ("X1 > j X2, X2 > ℓ X3", "character 17: ℓ is no particle's name"),  # noqa: RUF001
        ("X1 > q X2, X2 > l l X3", "character 6: with q and X2 unknown"),
        ("X1 > j X2, X2 > w X3, w > l vl", "character 29: with vl unknown"),
        ("X1 > j X2, X2 > z X3", "character 17: this z needs a step"),
        ("X1 > j X2, X2 > l l", "character 12: X2 must leave a new particle"),
        ("X1 > j X2, X3 > l l X4", "character 12: no other step leaves a X3"),
        ("X1 > j X2, X2 > l l X1", "character 21: X1 is in the chain already"),
        ("X1 > j X2, j > l l", "j is visible"),
        ("z > l l", "start with a new particle"),
        ("X1 > j X2, X2 > l X3", "it has 2 visible"),
        ("X1 > j j X2, X2 > l l X3, X3 > a X4", "it has 5 visible"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_what_is_allowed(notation, fault):
    with pytest.raises(InputError, match=f"{fault}.*visible j, b, l"):
        Chain(notation, [3, 2, 1])


@pytest.mark.parametrize(
    ("masses", "fault"),
    [
        ([650, 330], "needs the masses of X1, X2, X3"),
        ([650, 330, np.nan], "needs the masses"),
        ([650, 200, 130], "X2 cannot decay: it has 200 GeV, but its products have 221.188"),
    ],
)
def test_masses_that_do_not_fit_the_chain_are_refused(masses, fault):
    with pytest.raises(InputError, match=fault):
        Chain("X1 > j X2, X2 > z X3, z > l l", masses)
