"""The adaptive fit against a plain rebuilding of it from the manual's page and its tables."""

import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport.samples.at_risk import risk_table
from evtport.tail.adaptive import posterior, prior
from evtport.tail.adaptive.curves import Pieces
from evtport.tail.adaptive.data import exceedances
from evtport.tail.adaptive.likelihood import HazardLikelihood
from tests.reference import close, greenwood, ignore_warnings

PAGE = (Path(__file__).parents[3] / "docs" / "adaptive.md").read_text(encoding="utf-8")
ROWS = [re.findall(r"\| (-?[\d.]+)(?= \|)", line) for line in PAGE.splitlines()]
*FAMILIES, BODY, BEFORE = ([float(x) for x in row] for row in ROWS if len(row) == 6)
CHANGES = [[float(x) for x in row] for row in ROWS if len(row) == 9]
HALVING = np.log(2)


def test_the_manual_lists_the_priors_constants():
    assert [list(family) for family in prior.FAMILIES] == FAMILIES
    assert list(prior.STILL_THE_BODY) == BODY
    assert list(prior.BEFORE_A_CHANGE) == BEFORE
    assert [np.hstack(change).tolist() for change in prior.CHANGES] == CHANGES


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


def draw_shapes(cumhazards, top, end, unseen, normal):
    """Yields each component's weight and γ at these depths, for rows of standard normal numbers."""

    z = normal.T[:5, :, None]

    def smooth(mean, level, fast, slow, walk):
        path = (normal[:, 5:] * np.diff(cumhazards, prepend=0) ** 0.5).cumsum(1)
        approach = fast * z[1] * np.exp(-0.7 * cumhazards) + slow * z[2] / (1 + 0.7 * cumhazards)
        return mean + level * z[0] + approach + walk * (path - path[:, [top]])

    for weight, *family in FAMILIES:
        yield weight, smooth(*family)
    if unseen > 0.1:
        yield BODY[0] * (unseen - 0.1), smooth(*BODY[1:])
    for *weights, width, kept, step, step_sd, bump, bump_sd in CHANGES:
        for place in range(-int(end / 1.5), 4):
            s = 1 / (1 + np.exp(-(cumhazards - end - 1.5 * place) / width))
            added = (step + step_sd * z[3]) * s + (bump + bump_sd * z[4]) * 4 * s * (1 - s)
            yield (
                weights[(place > -2) + (place > 0)],
                smooth(*BEFORE[1:]) * (1 - s + kept * s) + added,
            )


@pytest.mark.parametrize("unseen", [0.09, 0.3])
def test_each_component_has_the_manuals_weight_mean_and_covariance(unseen):
    cumhazards = np.linspace(0.3, 12, 14)
    ours, unit_rows = prior.shape_prior(cumhazards, 6, 6.2, unseen), np.eye(20, 19, -1)
    drawn = draw_shapes(cumhazards, 6, 6.2, unseen, unit_rows)
    weights, shapes = map(np.array, zip(*drawn, strict=True))
    loadings = shapes[:, 1:] - shapes[:, :1]
    assert (ours.weights, ours.means) == (close(weights), pytest.approx(shapes[:, 0]))
    assert ours.covariances == pytest.approx(loadings.mT @ loadings + 1e-5 * np.eye(14), abs=1e-12)


def test_the_walk_starts_from_the_last_piece_of_the_data():
    likelihood = HazardLikelihood(risk_table(evt.Sample(np.arange(1.0, 201))))
    edges, root = likelihood.border_cumhazards, posterior.components(likelihood, 0).roots_beyond[10]
    top = (edges[-2] + edges[-1]) / 2
    beyond = edges[-1] + HALVING * (np.arange(12) + 0.5)
    _, _, level, fast, _, walk = FAMILIES[10]
    variance = level**2 + (fast * np.exp(-0.7 * beyond)) ** 2 + walk**2 * (beyond - top)
    assert (root**2).sum(axis=0) == close(variance + 1e-5)


def test_the_bodys_family_counts_the_probability_above_the_data():
    likelihood = HazardLikelihood(
        risk_table(evt.Sample(np.arange(1.0, 41), event=np.arange(40) < 20))
    )
    cumhaz = np.sum(1 / np.arange(21, 41))
    near, far = (posterior.components(likelihood, -np.log(x) - cumhaz) for x in (0.2, 0.4))
    assert np.exp(far.log_weights[11] - near.log_weights[11]) == close(3)


def fitted_part(*values):
    return exceedances(risk_table(evt.Sample(np.hstack(values))))


def test_the_threshold_leaves_45_percent_of_the_events_and_at_least_30():
    assert [fitted_part(np.arange(n)).table.events.sum() for n in (1000, 50, 20)] == [450, 30, 19]


def test_an_atom_is_a_large_tie_that_stands_alone():
    def is_atom(size, above, repeats=1):
        part = fitted_part(
            -np.arange(1, 500), np.zeros(size), np.arange(1, above + 1).repeat(repeats)
        )
        return part.threshold > 0

    assert [is_atom(7, 20), is_atom(8, 20)] == [False, True]
    assert [is_atom(33, 100), is_atom(34, 100)] == [False, True]
    assert [is_atom(23, 10, 3), is_atom(24, 10, 3)] == [False, True]
    assert [is_atom(30, 6), is_atom(30, 7)] == [False, True]


def test_events_up_to_an_atom_do_not_count():
    assert fitted_part(np.zeros(500), np.arange(1, 201)).table.events.sum() == 90


def test_a_rounded_threshold_moves_up_by_half_the_gap_to_its_nearer_neighbour():
    above = 10 + np.arange(30)
    assert fitted_part(1, 7, 7, above).threshold == 8.5
    assert fitted_part(1, 6, 7, 7, above).threshold == 7.5
    assert fitted_part(1, 6, 7, above).threshold == 7


def test_three_distinct_events_above_the_threshold_are_enough():
    assert fitted_part(np.arange(4).repeat(3)).table.events.sum() == close(9)


def test_a_large_tie_is_spread_over_its_cell_at_a_constant_hazard():
    def near_the_tie(size):
        part = fitted_part(np.linspace(0, 1, 600), np.full(size, 5), 7 + np.arange(200))
        points = part.table.points + part.threshold
        return points[(points > 2) & (points < 7)]

    assert near_the_tie(4) == close([5])  # just under 2 % of those at risk
    assert near_the_tie(5).size == 6
    survival = 1 - (np.arange(6) + 0.5) / 6 * 50 / 250
    assert near_the_tie(50) == close(4 + 2 * np.log(survival) / np.log(200 / 250))


def test_the_pieces_end_at_each_halving_that_leaves_three_events():
    for n in (22, 24, 26, 47, 200):
        table, cumhaz = (
            risk_table(evt.Sample(np.arange(1.0, n + 1))),
            np.cumsum(1 / np.arange(n, 0, -1)),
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
    order = np.argsort(sample.values)[-fit.k :]
    excess, event = sample.values[order] - fit.threshold, sample.event[order]
    assert event.sum() == min(30, sample.event[np.argsort(sample.values)][1:].sum())

    cumhaz = np.cumsum(event / np.arange(fit.k, 0, -1))
    knots = [np.argmax(cumhaz >= j * HALVING) for j in range(1, 9) if j * HALVING < cumhaz[-1]]
    knots = [j for j in knots if event[j + 1 :].sum() >= 3 and cumhaz[-1] - cumhaz[j] > HALVING / 4]
    borders, edges = np.r_[0, excess[knots], excess[-1]], np.r_[0, cumhaz[knots], cumhaz[-1]]
    cumhazards = np.r_[(edges[1:] + edges[:-1]) / 2, cumhaz[-1] + HALVING * (np.arange(12) + 0.5)]
    normal = rng.normal(size=(8000, 5 + cumhazards.size))
    mass, error = greenwood(sample, fit.threshold)
    drawn = draw_shapes(cumhazards, len(knots), cumhaz[-1], mass * np.exp(-cumhaz[-1]), normal)
    weights, shapes = zip(*drawn, strict=True)
    shapes, seen = np.vstack(shapes), len(knots) + 1
    scale = fit.scale * np.exp(rng.uniform(-1.5, 1.5, len(shapes)))
    with np.errstate(invalid="ignore"):
        height = exact_log_likelihood(excess, event, borders, scale, shapes[:, :seen])
    valid = np.isfinite(height)
    weights = (np.repeat(weights, 8000) * np.exp(height - height[valid].max()))[valid]
    shapes, r = shapes[valid], scale[valid]

    left, quantile = np.log(mass / 0.002) + error * rng.normal(size=r.size), fit.threshold
    for piece, shape in enumerate(shapes.T):
        length = HALVING if piece < seen + 11 else np.inf
        if piece < seen:
            width = (left > 0) * (borders[piece + 1] - borders[piece])
            length = np.log1p(shape * width / r) / shape
        step = np.minimum(left, length)
        quantile, r = quantile + r * np.expm1(shape * step) / shape, r * np.exp(shape * step)
        left = left - step

    def level_of(values, draws):
        return [weights @ (draws <= value) / weights.sum() for value in values]

    about = partial(pytest.approx, abs=0.025)
    assert level_of(fit.isf_interval(0.002, 0.8), quantile) == about([0.1, 0.9])
    assert level_of([fit.gamma, *fit.confidence_interval(0.8)], shapes[:, seen - 1]) == about(
        [0.5, 0.1, 0.9]
    )
    assert level_of([fit.isf(0.002)], quantile) == pytest.approx([0.5], abs=0.1)
    spread = np.sqrt(np.cov(shapes[:, seen - 1], aweights=weights))
    assert fit.standard_error == close(spread, 0.08)


def test_the_proposal_has_the_law_of_its_density():
    student, log_density, _ = posterior._proposal(128, 3)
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
