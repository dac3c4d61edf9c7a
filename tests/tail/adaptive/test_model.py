"""The adaptive fit against a plain rebuilding from its equations and the prior's constants."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport.samples.at_risk import risk_table
from evtport.tail.adaptive import posterior, prior
from evtport.tail.adaptive.curves import Pieces
from evtport.tail.adaptive.lattice import lattice_blocks
from evtport.tail.adaptive.likelihood import HazardLikelihood
from tests.reference import close, greenwood, ignore_warnings

FAMILIES, CHANGES = prior.FAMILIES, [np.hstack(change).tolist() for change in prior.CHANGES]
BODY, FEW, BEFORE = prior.STILL_THE_BODY, prior.FEW_EVENTS, prior.BEFORE_A_CHANGE
HALVING, DRAWS = np.log(2), 12_000


def exact_log_likelihood(excess, event, borders, scale, shapes):
    """Along the leading axis of `scale` and `shapes`."""
    total, r = 0, scale
    for start, stop, gamma in zip(borders[:-1], borders[1:], shapes.T, strict=True):
        growth = np.log1p(np.outer(gamma / r, excess.clip(start, stop) - start))
        here = event & (excess > start) & (excess <= stop)
        total = (
            total - growth.sum(axis=1) / gamma - (growth[:, here] + np.log(r)[:, None]).sum(axis=1)
        )
        r = r + gamma * (stop - start)
    return total


def by_cells_and_exactly(gamma, n):
    """Log likelihoods at nine points near the truth."""
    x, limit = stats.genpareto(gamma).rvs((2, n), random_state=0) * [[1], [2]]
    sample = evt.Sample(np.minimum(x, limit), event=x <= limit)
    likelihood = HazardLikelihood(risk_table(sample))
    borders, excess = likelihood.borders, sample.values / likelihood.unit
    noise = np.random.default_rng(0).normal(size=(9, borders.size)) / np.sqrt(n)
    heights = (1 / likelihood.unit + gamma * borders) * np.exp(2 * noise)
    exact = exact_log_likelihood(
        excess, sample.event, borders, heights[:, 0], np.diff(heights) / np.diff(borders)
    )
    return likelihood.log(heights / likelihood.rough), exact


@pytest.mark.parametrize(("gamma", "n"), [(0.5, 3000), (2, 60), (-0.8, 300)])
def test_the_cells_stand_for_the_exact_likelihood(gamma, n):
    ours, exact = by_cells_and_exactly(gamma, n)
    assert ours - ours.mean() == pytest.approx(exact - exact.mean(), abs=0.05)
    assert ours == close(exact, 2e-3)


def test_a_gap_that_spans_many_doublings_keeps_its_exposure():
    values = np.r_[np.arange(1.0, 11), 1e6]
    likelihood = HazardLikelihood(risk_table(evt.Sample(values)))
    heights = 1 + likelihood.borders
    exposure = likelihood.exposure @ (1 / (heights / likelihood.rough @ likelihood.at_exposure))
    assert exposure == close(np.log1p(values / likelihood.unit).sum(), 1e-3)


def draw_shapes(cumhazards, top, body, end, unseen, events, normal):
    """Each component's weight, say and γ at these depths, for rows of standard normal numbers."""

    z, d = normal.T[:5, :, None], cumhazards.clip(0)
    own = np.pad(normal[:, 5 : 5 + body], ((0, 0), (0, d.size - body)))
    path = (normal[:, 7:] * np.diff(cumhazards, prepend=-9) ** 0.5).cumsum(1)

    def smooth(mean, lean, level, fast, slow, walk, apart):
        approach = fast * z[1] * np.exp(-0.7 * d) + (lean + slow * z[2]) / (1 + 0.7 * d)
        return mean + level * z[0] + approach + walk * (path - path[:, [top]]) + apart * own

    for weight, *family in FAMILIES:
        yield weight, 1, smooth(*family)
    if unseen > 0.1:
        yield BODY[0] * (unseen - 0.1), 1, smooth(*BODY[1:])
    if events < 80:
        yield FEW[0] * (1 - events / 80), 0.05, smooth(*FEW[1:])
    for *weights, width, kept, step, step_sd, bump, bump_sd, say in CHANGES:
        for place in range(-int(end / 1.5), 4):
            s = 1 / (1 + np.exp(-(cumhazards - end - 1.5 * place) / width))
            added = (step + step_sd * z[3]) * s + (bump + bump_sd * z[4]) * 4 * s * (1 - s)
            yield (
                weights[(place > -2) + (place > 0)],
                say if place > -2 else 1,
                smooth(*BEFORE[1:]) * (1 - s + kept * s) + added,
            )


@pytest.mark.parametrize(("unseen", "events"), [(0.09, 80), (0.3, 20)])
def test_each_component_has_its_weight_mean_and_covariance(unseen, events):
    cumhazards = np.r_[-0.4, -0.1, np.linspace(0.3, 12, 12)]
    ours, unit_rows = prior.shape_prior(cumhazards, 6, 2, 6.2, unseen, events), np.eye(22, 21, -1)
    drawn = draw_shapes(cumhazards, 6, 2, 6.2, unseen, events, unit_rows)
    weights, says, shapes = map(np.array, zip(*drawn, strict=True))
    loadings = shapes[:, 1:] - shapes[:, :1]
    assert (ours.weights, ours.means) == (close(weights), pytest.approx(shapes[:, 0]))
    assert ours.says.tolist() == says.tolist()
    assert ours.covariances == pytest.approx(loadings.mT @ loadings + 1e-5 * np.eye(14), abs=1e-12)


def test_the_walk_starts_from_the_last_piece_of_the_data():
    likelihood = HazardLikelihood(risk_table(evt.Sample(np.arange(1.0, 201))))
    edges = likelihood.border_cumhazards
    root = posterior.components(likelihood, 0).roots_beyond[len(FAMILIES) - 1]
    top = (edges[-2] + edges[-1]) / 2
    beyond = edges[-1] + HALVING * (np.arange(12) + 0.5)
    *_, level, fast, slow, walk, _ = FAMILIES[-1]
    variance = level**2 + (fast * np.exp(-0.7 * beyond)) ** 2 + walk**2 * (beyond - top)
    variance += (slow / (1 + 0.7 * beyond)) ** 2
    assert (root**2).sum(axis=0) == close(variance + 1e-5)


def test_the_bodys_family_counts_the_probability_above_the_data():
    likelihood = HazardLikelihood(
        risk_table(evt.Sample(np.arange(1.0, 41), event=np.arange(40) < 20))
    )
    cumhaz = np.log(40.5 / 20.5)
    near, far = (posterior.components(likelihood, -np.log(x) - cumhaz) for x in (0.2, 0.4))
    assert np.exp(far.log_weights - near.log_weights)[len(FAMILIES)] == close(3)


def test_the_pieces_end_at_each_halving_that_leaves_three_events():
    for n in (22, 24, 26, 47, 200):
        table, cumhaz = (
            risk_table(evt.Sample(np.arange(1.0, n + 1))),
            np.log((n + 0.5) / (np.arange(n, 0, -1) - 0.5)),
        )
        rows = [np.argmax(cumhaz >= j * HALVING) for j in range(1, int(cumhaz[-1] / HALVING) + 1)]
        likelihood = HazardLikelihood(table)
        assert likelihood.unit * likelihood.borders == close(
            [0, *[row + 1 for row in rows if n - row > 3], n]
        )


@ignore_warnings
@pytest.mark.parametrize(("gamma", "censoring"), [(0.5, 0.7), (-0.3, 4)])
def test_the_posterior_is_the_prior_weighted_by_the_likelihood(gamma, censoring):
    x, limit = stats.genpareto(gamma).rvs((2, 64), random_state=3) * [[1], [censoring]]
    sample, rng = evt.Sample(np.minimum(x, limit), event=x <= limit), np.random.default_rng(0)
    fit = evt.fit_tail(sample, "adaptive")
    order = np.argsort(sample.values)
    values, event = sample.values[order], sample.event[order]
    after = event[::-1].cumsum()[::-1] - event
    lowest, *knots = (np.flatnonzero(after >= x * event.sum()).max() for x in (0.8, 0.6, 0.45))
    assert fit.threshold == values[knots[-1]]

    cumhaz = -np.log1p(-1.0 * event / np.arange(64.5, 1, -1)).cumsum()
    cumhaz -= cumhaz[knots[-1]]
    halvings = [np.argmax(cumhaz >= j * HALVING) for j in range(1, int(cumhaz[-1] / HALVING) + 1)]
    knots += [j for j in halvings if after[j] >= 3 and cumhaz[-1] - cumhaz[j] > HALVING / 4]
    borders, edges = values[[lowest, *knots, -1]], cumhaz[[lowest, *knots, -1]]
    cumhazards = np.r_[(edges[1:] + edges[:-1]) / 2, cumhaz[-1] + HALVING * (np.arange(12) + 0.5)]
    normal = rng.normal(size=(DRAWS, 7 + cumhazards.size))
    mass, error = greenwood(sample, fit.threshold)
    drawn = draw_shapes(
        cumhazards, len(knots), 2, cumhaz[-1], mass * np.exp(-cumhaz[-1]), after[lowest], normal
    )
    weights, says, shapes = zip(*drawn, strict=True)
    shapes, seen = np.vstack(shapes), len(knots) + 1
    scale = fit.scale * np.exp(rng.uniform(-1.5, 1.5, len(shapes)))  # at the threshold
    bottom = scale - shapes[:, :2] @ np.diff(borders[:3])
    with np.errstate(invalid="ignore"):
        height = exact_log_likelihood(
            values[lowest + 1 :], event[lowest + 1 :], borders, bottom, shapes[:, :seen]
        ) + np.log(scale / bottom)
    valid = np.isfinite(height)
    weights = (np.repeat(weights, DRAWS) * np.exp(height - height[valid].max()))[valid]
    central = weights * np.repeat(says, DRAWS)[valid]
    shapes, r, borders, seen = shapes[valid, 2:], scale[valid], borders[2:], seen - 2

    left, quantile = np.log(mass / 0.002) + error * rng.normal(size=r.size), fit.threshold
    for piece, shape in enumerate(shapes.T):
        length = HALVING if piece < seen + 11 else np.inf
        if piece < seen:
            width = (left > 0) * (borders[piece + 1] - borders[piece])
            length = np.log1p(shape * width / r) / shape
        step = np.minimum(left, length)
        quantile, r = quantile + r * np.expm1(shape * step) / shape, r * np.exp(shape * step)
        left = left - step

    def level_of(values, draws, weights=weights):
        return [weights @ (draws <= value) / weights.sum() for value in values]

    about = partial(pytest.approx, abs=0.025)
    assert level_of(fit.isf_interval(0.002, 0.8), quantile) == about([0.1, 0.9])
    assert level_of(fit.confidence_interval(0.8), shapes[:, seen - 1]) == about([0.1, 0.9])
    assert level_of([fit.gamma], shapes[:, seen - 1], central) == about([0.5])
    assert level_of([fit.isf(0.002)], quantile, central) == pytest.approx([0.5], abs=0.1)
    spread = np.sqrt(np.cov(shapes[:, seen - 1], aweights=weights))
    assert fit.standard_error == close(spread, 0.08)


def test_no_two_columns_of_a_components_points_move_together():
    for first in (0, 23, 46, 69):
        points = lattice_blocks(np.arange(first, first + 4), 30).reshape(128, 30)
        # Independent columns have correlations with a standard deviation of 1 / √128.
        assert np.abs(np.corrcoef(points.T) - np.eye(30)).max() < 4.5 / 128**0.5


def test_the_proposal_has_the_law_of_its_density():
    student, log_density, _ = posterior._proposal(np.arange(128), 3)
    points = student.reshape(-1, 3)
    assert stats.kstest((points**2).mean(axis=1), stats.f(3, 10).cdf).statistic < 0.015
    gap = stats.multivariate_t(np.zeros(3), df=10).logpdf(points) - log_density.ravel()
    assert np.ptp(gap) < 1e-9


def test_pieces_go_on_below_their_start_as_a_line_and_their_depths_invert_them():
    pieces = Pieces(np.array(3.0), np.array([1, 0, -0.5]), np.array([HALVING, 1, 1e15]))
    cumhazards = np.array([-0.1, 0.2, HALVING + 0.5, HALVING + 2])
    excess = np.array([-0.3, 3 * np.expm1(0.2), 3 + 3, 3 + 6 - 12 * np.expm1(-0.5)])
    assert pieces.excess_at(cumhazards) == close(excess)
    assert pieces.cumhaz_of(excess) == close(cumhazards.clip(0))


def test_the_last_piece_decides_whether_a_tail_ends():
    shapes = np.array([[1, 1, 1, -0.5], [1, -1, -1, 0.5]])
    lengths = np.tile([HALVING] * 3 + [1e15], (2, 1))
    # Each piece of shape 1 doubles the scale and rises by it; the last adds 8 / 0.5.
    assert Pieces(np.ones(2), shapes, lengths).largest_excess == close([1 + 2 + 4 + 16, np.inf])
