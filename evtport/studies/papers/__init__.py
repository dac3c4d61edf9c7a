"""One module for each paper. Its `verify` takes the published numbers, a runner and the runs."""

from evtport.studies.papers import djouhri, gardes_girard, gardes_stupfler, laidi, toulemonde

PAPERS = {
    "djouhri": djouhri,
    "gardes-girard": gardes_girard,
    "gardes-stupfler": gardes_stupfler,
    "laidi": laidi,
    "toulemonde": toulemonde,
}
