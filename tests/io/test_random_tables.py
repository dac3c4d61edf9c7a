"""Random tables in random dialects: the exact values come back, or the reading stops."""

import csv
import io

import numpy as np
import pytest

import evtport as evt
from evtport._errors import collected_warnings

DIALECTS = [
    (",", ".", ""),
    (",", ".", ","),
    (";", ",", ""),
    (";", ",", "."),
    (";", ",", " "),
    ("\t", ".", ""),
    ("\t", ",", "."),
    ("|", ".", ","),
]
LABELS = ["Total", "Subtotal 7", "Ensemble", "Razem", "All claims", ""]
OTHERS = {
    "claim": lambda rng, i: f"c{i}",
    "year": lambda rng, i: str(2000 + i // 7),
    "month": lambda rng, i: f"{i % 12 + 1:02}.2020",
    "cause": lambda rng, i: rng.choice(["Fire", "Flood", "Total loss"]),
    "note": lambda rng, i: rng.choice(["see; 12", "a, b", 'the "x"', ""]),
    "rate": lambda rng, i: f"{rng.random():.2f}",
    "date": lambda rng, i: f"2020-01-{i % 28 + 1:02}",
}


def random_table(seed, with_totals):
    rng = np.random.default_rng(seed)
    separator, mark, group = DIALECTS[rng.integers(len(DIALECTS))]
    digits, n = rng.choice([0, 0, 2, 3]), rng.integers(12, 70)
    values = (10 ** rng.uniform(1, 4) * rng.random(n) ** -0.7).round(digits).tolist()
    others = list(rng.permutation(list(OTHERS))[: rng.integers(1, 4)])
    place, suffix = rng.integers(len(others) + 1), rng.choice(["", "", " €"])

    def row(value, cells):
        text = f"{value:_.{digits}f}".replace(".", mark).replace("_", group) + suffix
        return [*cells[:place], text, *cells[place:]]

    def summary(value):
        return [row(value, [label, *[""] * (len(others) - 1)])]

    label, rows = (
        rng.choice(LABELS),
        [row(x, [OTHERS[c](rng, i) for c in others]) for i, x in enumerate(values)],
    )
    style = (
        rng.choice(["foot", "top", "middle", "blocks", "blocks on top", "mean"])
        if with_totals
        else ""
    )
    if style.startswith("blocks"):
        starts, body, rows = range(0, n - 1, rng.integers(3, 8)), rows, []
        for start, stop in zip(starts, [*starts[1:], n], strict=True):
            parts = [body[start:stop], summary(sum(values[start:stop]))]
            rows += [line for part in (parts[::-1] if "top" in style else parts) for line in part]
        rows += summary(sum(values)) * rng.integers(2)
    elif style == "mean":
        label = rng.choice(["Mean", "Moyenne", "Mittelwert"])
        rows += summary(np.mean(values))
    elif style:
        label = label or "Total"
        at = {"foot": n, "top": 0, "middle": n // 2}[style]
        rows[at:at] = summary(sum(values[:at] or values))
    header = [*others[:place], rng.choice(["loss", "Amount", "paid"]), *others[place:]]
    title = [[["Large claims"], []], [["Extract of 3 May 2021"]], [], []][rng.integers(4)]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n"])).writerows(
        [*title, header, *rows]
    )
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])), values


@pytest.mark.parametrize("with_totals", [pytest.param(False, marks=pytest.mark.slow), True])
def test_the_exact_values_or_a_refusal(with_totals):
    refusals = 0
    for seed in range(300):
        content, values = random_table(seed, with_totals)
        try:
            with collected_warnings() as notices:
                found = evt.read_sample(io.BytesIO(content)).values.tolist()
        except evt.InputError:
            refusals += 1
            continue
        said = " ".join(notices)
        if "if points group thousands" in said and found != values:
            with collected_warnings():
                found = evt.read_sample(io.BytesIO(content), decimal=",").values.tolist()
        assert found == values, seed
        assert ("as a total" in said) == with_totals, seed
    assert refusals < 120
