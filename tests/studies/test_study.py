import multiprocessing
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import integrate, stats

import evtport as evt
from evtport import studies
from tests.reference import close

STUDY = {
    "law": studies.burr(0.5, -1),
    "censoring": studies.burr(1.5, -1),
    "estimators": ["hill", "moment"],
    "truth": 0.5,
    "sizes": [200, 400],
    "runs": 96,
    "rng": 7,
}


@pytest.mark.parametrize(
    ("law", "x", "survival"),
    [
        (studies.pareto(0.35), 2, 2 ** (-1 / 0.35)),
        (studies.frechet(0.5), 2, 1 - np.exp(-1 / 4)),
        (studies.burr(0.5, -2), (0.1**-2 - 1) ** 0.25, 0.1),
        (studies.burr_xii(10, 4, 0.5), 2, (10 / 26) ** 0.5),
        (studies.reverse_burr(10, 2, 2.5, 10), 9.5, (10 / 14) ** 2.5),
        (studies.log_gamma(0.5, 2), np.e, 3 * np.exp(-2)),
    ],
)
def test_laws_follow_the_papers(law, x, survival):
    assert [law.sf(x), 1 - law.cdf(x), law.isf(survival)] == close([survival, survival, x])
    assert integrate.quad(law.pdf, x, law.support()[1])[0] == close(survival, 1e-6)
    assert stats.kstest(law.rvs(2000, random_state=0), law.cdf).pvalue > 0.001


def test_a_very_heavy_burr_law_does_not_overflow():
    assert studies.burr(19, -57).isf(1e-6) == close(1e114)


@pytest.mark.slow
def test_the_summary_matches_hills_exact_law():
    def hill(sample):
        return evt.fit_tail(sample, k=25)

    row = studies.run_study(studies.pareto(2), {"hill": hill}, truth=2, sizes=[30], runs=1500).iloc[
        0
    ]
    exact = stats.gamma(25, scale=2 / 25)
    coverage = exact.cdf(2 * np.exp(1.96 / 5)) - exact.cdf(2 * np.exp(-1.96 / 5))
    assert abs(row.bias) < 3 * row.bias_error
    assert abs(row.rmse - 0.4) < 3 * row.rmse_error
    assert abs(row.coverage - coverage) < 3 * row.coverage_error
    assert [row.bias_error, row.rmse_error] == close(
        [0.4 / 1500**0.5, 0.4 * (0.56 / 1500) ** 0.5], 0.15
    )


def test_failures_are_counted_and_left_out():
    def fussy(sample):
        if sample.values[0] < 0.25:
            raise evt.FitError("too small")
        return np.inf if sample.values[0] > 0.75 else 1.0

    row = studies.run_study(
        stats.uniform(), {"f": fussy}, truth=lambda n: n, sizes=[3], runs=400
    ).iloc[0]
    assert (row.bias, row.rmse, 160 < row.n_failed < 240) == (-2, 2, True)
    assert np.isnan(row.coverage)


def test_truncation_hands_over_the_observed_pairs():
    share = {
        "share": lambda values, limits: values.size / 1000 if (values <= limits).all() else np.nan
    }
    table = studies.run_study(
        studies.pareto(1), share, truth=0.8, truncation=studies.pareto(4), runs=50
    )
    assert (table.n_failed[0], abs(table.bias[0]) < 0.01) == (0, True)


@pytest.mark.slow
def test_two_processes_give_the_serial_result():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        parallel = studies.run_study(**STUDY, executor=pool)
    assert_frame_equal(parallel, studies.run_study(**STUDY), check_exact=True)
    assert not parallel.equals(studies.run_study(**STUDY | {"rng": 8}))


@pytest.mark.slow
def test_dask_gives_the_serial_result_even_if_a_worker_is_stopped(dask_client):
    serial = studies.run_study(**STUDY)
    assert_frame_equal(
        studies.run_study(**STUDY, executor=dask_client.get_executor()), serial, check_exact=True
    )
    worker, stopped_at = dask_client.cluster.workers[0], []

    def stop_a_worker_once(share):
        if not stopped_at:
            worker.process.process.kill()
            stopped_at.append(share)

    pid = worker.pid
    result = studies.run_study(
        **STUDY, executor=dask_client.get_executor(), progress=stop_a_worker_once
    )
    assert_frame_equal(result, serial, check_exact=True)
    assert stopped_at[0] < 1
    assert worker.pid != pid


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"truncation": studies.pareto(1)}, "not both"),
        ({"estimators": ["hil"]}, "method must be"),
        ({"truth": {"hill": 0.5}}, "truth for moment"),
        ({"law": "pareto"}, "SciPy law"),
        ({"runs": 1}, "runs"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(evt.InputError, match=cause):
        studies.run_study(**STUDY | change)


def test_a_study_in_which_every_run_fails_names_the_cause():
    study = partial(studies.run_study, studies.pareto(0.5), truth=0.5, runs=3)
    with pytest.raises(evt.InputError, match='"typo" failed in every run.*hil'):
        study({"typo": partial(evt.fit_tail, method="hil")})
    with pytest.warns(evt.EvtportWarning, match="every run at n = 50: k must be"):
        table = study({"k = 100": partial(evt.fit_tail, k=100)}, sizes=[50, 500])
    assert table.n_failed.tolist() == [3, 0]


@pytest.mark.parametrize(("error", "cancelled"), [(BrokenExecutor, False), (TypeError, True)])
def test_a_failure_cancels_the_waiting_runs_unless_the_pool_is_broken(error, cancelled):
    futures = []

    def submit(*job):
        futures.append(Future())
        if len(futures) == 1:
            futures[0].set_exception(error())
        return futures[-1]

    with pytest.raises(error):
        studies.run_study(
            studies.pareto(0.5), {"mean": np.mean}, truth=2, executor=SimpleNamespace(submit=submit)
        )
    assert {future.cancelled() for future in futures[1:]} == {cancelled}
