"""Column names that speak for themselves, in English and French."""

import re
import unicodedata
from typing import Any


def key(name: Any) -> str:
    """A name without its letter case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


VALUE = frozenset(
    {"time", "z", "value", "values", "loss", "amount", "duration"}
    | {"temps", "valeur", "montant", "durée", "duree"}
)
LIMIT = frozenset({"limit", "limits", "limite", "t"})
# 1 is the event in these, and censored in the next.
EVENT = frozenset(
    {"event", "delta", "death", "died", "dead", "observed", "uncensored"}
    | {"événement", "évènement", "evenement", "décès", "deces"}
)
CENSORED = frozenset({"censored", "is_censored", "censuré", "censurée", "censurés", "censurées"})
# 1 is usually the event, as in R's survival package.
STATUS = frozenset({"status", "statut"})
# These suggest a flag but not its polarity: `cens` is 1 for a death in several R data sets.
FLAG_HINT = re.compile(
    r"cens|event|[ée]v[ée]nement|statu|delta|death|d[ée]c[èe]s|capped|plafon"
    r"|^(flag|open|closed|alive|ouvert|clos|[ée]tat)$"
)
LABEL = frozenset(
    {"", "id", "index", "no", "n°", "row", "obs", "unnamed: 0", "...1"}
    | {"year", "année", "annee", "date", "month", "mois"}
)
KNOWN = VALUE | EVENT | CENSORED | STATUS

SUMMARY = re.compile(
    r"(grand |sous[- ]|sub[- ]?)?(totals?|totaux|sum|somme|cumul)\b.{0,30}|.{1,30} total"
    r"|(mean|average|moyenne|median|médiane|max(imum)?|min(imum)?|count) ?:?"
)
FOOTNOTE = re.compile(r"#|\*|(source|note|remarque|n\.?b)s?\b|\(?\d+ (rows?|lignes?)\b")
