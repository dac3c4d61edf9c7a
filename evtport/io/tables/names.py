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
ALL = "all"  # as the column of values: every column of measurements
NONE = "none"  # as the column of entries: not even the start of a start and stop
TIME = frozenset({"time", "temps"})
START = frozenset({"start", "tstart", "entry", "enter"})
STOP = frozenset({"stop", "tstop", "exit"})
ENTRY_HINT = re.compile(
    r"deduct|^ded\b|franchise|selbstbehalt|retention|rétention|attach|priorit[ée]|^excess$|^sir$"
    r"|entry|entr[ée]e|^enter$|start|d[ée]but|trunc|tronc"
)
COUNT_HINT = re.compile(
    r"count\b|counts|freq|fréq|effectif|nombre|anzahl|weight|poids|^(n|nb|number)(\b|_)"
)
RATE_HINT = re.compile(r"freq|fréq|(\b|_)(rate|prob(a|ability)?|weight|poids|lambda)(\b|_)")
NO_RATE = re.compile(r"exchange|fx|interest|inflation|tax|premium|discount|flow|rain|precip")
YEAR = frozenset({"year", "yr", "yy", "yyyy", "année", "annee", "an", "jahr"})
DATE = frozenset({"date", "datum", "datetime", "mess_datum", "yyyymmdd", "aaaammjj", "aaaammjjhh"})
DATE_PARTS = (
    YEAR,
    frozenset({"month", "mon", "mo", "mm", "mois", "monat"}),
    frozenset({"day", "dy", "dd", "jour", "tag"}),
    frozenset({"hour", "hr", "hh", "heure", "stunde"}),
    frozenset({"minute", "mn", "mm"}),
)
# These name a place, a season or a measurement's quality, and so no censoring flag.
CATEGORY_HINT = re.compile(
    r"stat?ion|^st[an](id)?$|site|gauge|poste|season|saison|region|group|class|type|line|sex|gender"
    r"|qual|^q[cn]?(_|$|[a-z]{2}$)|_(q|qc|cd|code)$|^code$|valid|source|^eor$"
)
OUTCOME_WORDS = re.compile(
    r"cens|event|observ|cap|open|clos|settl|pending|paid|limit|dead|alive|died|lost|fail|ouvert|cours"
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
    | {"date", "month", "mois", "monat", "datum"}
    | YEAR
    | DATE
)
KNOWN = VALUE | EVENT | CENSORED | STATUS

SUMMARY = re.compile(
    r"(?!total loss$|total[- ]?(theft|disability))"  # these are kinds of claim
    r"((grand |sous[- ]|sub[- ]?)?(totals?|totaux|sum|somme|cumul|summe|gesamt)\b.{0,30}"
    r"|.{1,30} total"
    r"|(mean|average|avg|moyenne|mittelwert|median|médiane|max(imum)?|min(imum)?|count|variance"
    r"|sd|st\.?d?\.? ?dev\.?|std|standard deviation|[ée]cart[- ]type) ?:?)"
)
FOOTNOTE = re.compile(r"#|\*|(source|note|remarque|n\.?b)s?\b|\(?\d+ (rows?|lignes?)\b")
