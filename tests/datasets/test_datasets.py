import pytest

import evtport as evt


@pytest.mark.parametrize(
    ("name", "n", "n_censored", "credit"),
    [
        ("liability_losses", 1500, 34, "Frees and Valdez"),
        ("aids_survival", 2754, 1046, "Solomon"),
        ("fort_collins", 9200, 0, "Colorado Climate Center"),
        ("port_pirie", 65, 0, "Tawn"),
    ],
)
def test_each_data_set_loads_and_has_its_credit(name, n, n_censored, credit):
    sample = evt.datasets.load(name)
    assert (sample.n, sample.n_censored) == (n, n_censored)
    assert credit in evt.datasets.describe(name)
