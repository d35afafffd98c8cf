import numpy as np
import pytest
from scipy import integrate, stats

from voroedge import Cascade, InputError, fold
from voroedge.kinematics import phase_space
from voroedge.kinematics.cascade import unfold
from voroedge.kinematics.fourvectors import decay, delta4, mass_squared, pair_masses

SAMOSA, SUSY = Cascade(500, 350, 200, 100), Cascade(350, 300, 250, 200)
SPECTRA = pytest.mark.parametrize("cascade", [SAMOSA, SUSY, Cascade(900, 300, 280, 0)], ids=str)
SMALLEST_P = 1e-4


def test_endpoints():
    np.testing.assert_allclose(SUSY.endpoints, [9930.6, 9900, 11700], atol=0.05)


@pytest.mark.parametrize("masses", [(3, 4, 2, 1), (4, 3, 3, 1), (4, 3, 2, -1), (np.nan, 3, 2, 1)])
def test_impossible_masses_are_refused(masses):
    with pytest.raises(InputError, match="masses"):
        Cascade(*masses)


@SPECTRA
def test_decays_conserve_momentum_and_stay_on_shell(cascade, rng):
    final = decay(cascade, 200, rng)
    for start, mass in enumerate(cascade.masses):
        np.testing.assert_allclose(mass_squared(final[:, start:].sum(axis=1)), mass**2, atol=1e-7)
    np.testing.assert_allclose(mass_squared(final[:, :3]), 0, atol=1e-7)


@SPECTRA
def test_q_is_the_gram_determinant_of_four_vectors(cascade, rng):
    final = decay(cascade, 5000, rng)
    expected = delta4(final) / cascade.delta4_max
    np.testing.assert_allclose(cascade.q(pair_masses(final)), expected, atol=1e-12, rtol=0)


@SPECTRA
def test_the_sampler_matches_four_vector_decays(cascade, rng):
    direct, decayed = cascade.sample(30_000, rng), pair_masses(decay(cascade, 30_000, rng))
    for weights in [*np.eye(3), [1, 1, 1], [1, -1, -1]]:
        assert stats.ks_2samp(direct @ weights, decayed @ weights).pvalue > SMALLEST_P


@SPECTRA
def test_q_follows_dp_dq(cascade, rng):
    q = cascade.q(cascade.sample(100_000, rng))
    assert stats.kstest(q, phase_space.q_cumulative).pvalue > SMALLEST_P


@pytest.mark.parametrize(("q", "share"), [(0.001, 0.049), (0.05, 0.326), (1, 1)])
def test_dp_dq_integrates_to_the_known_shares(q, share):
    integral = integrate.quad(phase_space.q_density, 0, q)[0]
    assert integral == pytest.approx(phase_space.q_cumulative(q), abs=1e-7)
    assert integral == pytest.approx(share, abs=5e-4)


@SPECTRA
def test_volume_of_the_allowed_region(cascade, rng):
    count, box = 400_000, 1.2 * cascade.endpoints
    share = cascade.contains(rng.uniform(0, box, (count, 3))).mean()
    assert share == pytest.approx(cascade.volume / box.prod(), abs=4 * np.sqrt(share / count))


@pytest.mark.parametrize("level", [0.25, 0.75])
def test_a_sampled_slice_matches_a_thin_slab_of_events(level, rng):
    events = SAMOSA.sample(2_000_000, rng)
    slab = events[np.abs(events[:, 2] / SAMOSA.endpoints[2] - level) < 0.002]
    direct = phase_space.sample_slice(SAMOSA, level, 20_000, rng)
    for measure in (lambda p: p[:, 0], lambda p: p[:, 1], SAMOSA.q):
        assert stats.ks_2samp(measure(slab), measure(direct)).pvalue > SMALLEST_P


@pytest.mark.parametrize("outline", [phase_space.outline_at_far, phase_space.outline_at_ll])
def test_outlines_are_closed_and_lie_on_the_boundary(outline):
    for level in 2000, 6000, 9800:
        points = outline(SUSY, level)
        np.testing.assert_allclose(SUSY.q(points), 0, atol=1e-12)
        np.testing.assert_allclose(points[0], points[-1], atol=1e-6)
    assert len(outline(SUSY, 12_000)) == 0


def test_folding_forgets_which_lepton_is_near():
    folded = fold([[5, 9, 2], [2, 9, 5]])
    assert folded.tolist() == [[2, 3, 9], [2, 3, 9]]
    assert unfold(folded, near_is_high=True)[0].tolist() == [5, 9, 2]
    assert unfold(folded, near_is_high=False)[0].tolist() == [2, 9, 5]
