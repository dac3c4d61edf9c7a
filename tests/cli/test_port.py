import json

import pytest

from evtport.cli import main


@pytest.fixture
def survey(tmp_path, capsys):
    def run(code, name="script.R", encoding="utf-8"):
        file = tmp_path / name
        file.write_bytes(code.encode(encoding))
        assert main(["port", str(file), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def lines_of(found):
    return {call["name"]: call["lines"] for call in found["calls"]}


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("x <- sd(y) # mean(y)\nsd(\n z)", {"sd": [1, 2]}),
        ('s <- "mean(x) # \\" var(x)\n"; sd(x); t <- \'a(1)\'', {"sd": [2]}),
        ('r"(quantile(x) ")"; sd(x)', {"sd": [1]}),
        ("mean <- function(x) sum(x)\nmean(y)\nhill = \\(x) 1\nhill(2)", {"sum": [1]}),
        ("f <- function(g, x) g(x)\nfit$density(1)", {}),
        ("c <- 5; c(1, 2)", {"c": [1]}),
        ("if (a) b else for (i in d) while (e) f", {}),
        ("apply(m, 1, sd)\nplot(x, main = sd)", {"apply": [1], "sd": [1], "plot": [2]}),
        ("sd <- 2; sapply(sd, exp)", {"sapply": [1], "exp": [1]}),
        ("x <- sd\n(1 + 2)", {}),
        ("`round`(x); données <- é(1)", {"round": [1], "é": [1]}),
        ("a %*% b %>% d %% 2", {"%*%": [1], "%>%": [1]}),
        ("", {}),
    ],
)
def test_what_is_a_call(survey, code, expected):
    assert lines_of(survey(code)) == expected


@pytest.mark.parametrize(
    ("code", "use"),
    [
        ("library(evir); library(evd); rgev(5)", "rcompat.RRandom.rgev"),
        ("library(evd); require('evir'); rgev(5)", "rpackages.evir.rgev"),
        ("library(evd); library(evir); library(evd); rgev(5)", "rpackages.evir.rgev"),
        ("library(evir); evd::rgev(5)", "rcompat.RRandom.rgev"),
        ("library(evd); library(fExtremes); rgev(5)", ""),
        ("rgev(5)", ""),
    ],
)
def test_the_package_loaded_last_decides(survey, code, use):
    assert survey(code)["calls"][-1]["use"] == use


def test_a_call_has_its_agreement_and_its_trap(survey):
    sd, unknown = survey("sd(mystery(x))")["calls"]
    assert (sd["agreement"], sd["use"]) == ("exact", "rcompat.sd")
    assert "np.std" in sd["note"]
    assert (unknown["agreement"], unknown["use"]) == ("none", "")


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("x[1:n-1]\nx[1:(n-1)]\n1:length(x) + 1\ny ~ a:b + c", {"range": [1, 3]}),
        ("x <- 1\nrnorm(5)", {"no_seed": [2]}),
        ("set.seed(1); rnorm(5)", {}),
        ("# Date: 3 May 2016\nset.seed(1); sample(5)", {"old_r": [1]}),
        ("# R version 3.4.1\nset.seed(1); rnorm(5)", {}),
        ("# the floods of 2016\nset.seed(1); sample(5)", {}),
        ("x^0.3", {"power": [1]}),
    ],
)
def test_traps(survey, code, expected):
    assert {trap["kind"]: trap["lines"] for trap in survey(code)["traps"]} == expected


def test_r_markdown_keeps_its_lines_and_leaves_its_prose(survey):
    text = (
        "It's mean(x), or `r median(x)`.\n```{r fit}\nsd(x)\n```\n```{python}\nlen(x)\n```\n"
        "```{r, eval=FALSE}\nvar(x)\n```\n"
    )
    assert lines_of(survey(text, "notes.Rmd")) == {"median": [1], "sd": [3]}


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8-sig", "utf-16"])
def test_encodings_and_ends_of_lines(survey, encoding):
    assert lines_of(survey("# durée\r\nsd(x)\r\n", encoding=encoding)) == {"sd": [2]}


def test_the_script_is_not_run(survey, tmp_path):
    mark = tmp_path / "ran"
    assert "file.create" in lines_of(survey(f'file.create("{mark}")'))
    assert not mark.exists()


def test_a_file_that_is_no_script_is_refused(tmp_path, capsys):
    (tmp_path / "a.R").write_bytes(b"\0\1")
    assert main(["port", str(tmp_path / "a.R")]) != 0
    assert "binary data" in capsys.readouterr().err
