"""What a command prints and writes."""

import io
import json
import math
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from evtport._errors import InputError, Notice, by_urgency
from evtport._text import aligned

FIGURE_FORMATS = (".png", ".pdf", ".svg")


@dataclass
class Output:
    """The same results twice: as JSON fields, and as rows of a summary."""

    fields: dict[str, Any] = field(default_factory=dict)
    rows: list[Sequence[str]] = field(default_factory=list)
    lead: list[Sequence[str]] = field(default_factory=list)  # the answers, which stand on top
    golden: bool = False  # keep to the keys and encodings of a golden file
    interrupted: bool = False

    def add(self, label: str, text: str, **fields: Any) -> None:
        self.rows.append((label, text))
        self.fields |= fields

    def show(self, as_json: bool, notices: list[Notice]) -> None:
        notices = by_urgency(notices)
        if as_json:
            fields = self.fields
            if not self.golden:
                fields = fields | {"warnings": notices, "warning_kinds": [x.kind for x in notices]}
            encoded = _strict(fields, nan="NaN" if self.golden else None)
            print(json.dumps(encoded, indent=None if self.golden else 2, allow_nan=False))
        else:
            rows = self.rows
            if self.lead:
                rows = [*self.lead, ("",), *rows]
            print(aligned(rows))
        sys.stdout.flush()
        for notice in notices:
            print(f"warning: {notice}", file=sys.stderr)


def _strict(value: Any, nan: str | None) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _strict(item, nan) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item, nan) for item in value]
    if isinstance(value, float) and math.isnan(value):
        return nan
    if isinstance(value, float) and math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    return value


def check_target(path: str | None, source: str | None, formats: Sequence[str] = ()) -> None:
    """Refuse, before any work, a file that cannot or must not be written."""
    if path is None:
        return
    target = Path(path)
    if target.exists() and _is_input(target, source):
        raise InputError(f"{path} is the input file, and will not be written over")
    if formats and target.suffix.lower() not in formats:
        raise InputError(f"the name {path} must end in one of {', '.join(formats)}")
    if not target.absolute().parent.is_dir():
        raise InputError(f"cannot write {path}: its folder does not exist")


def _is_input(target: Path, source: str | None) -> bool:
    try:
        origin = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source or "")
    except OSError:
        return False
    return os.path.samestat(origin, target.stat())


def make_folder(path: str | None) -> None:
    if path is not None:
        try:
            Path(path).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {path}: {error.strerror}") from None


def save_figure(figure: Any, path: str | Path) -> None:
    from evtport.io.writing import whole_file
    from evtport.plots.canvas import valid_svg

    picture = io.BytesIO()  # drawn apart from writing, whose errors the PDF backend garbles
    kind = Path(path).suffix[1:].lower()
    figure.savefig(picture, format=kind, dpi=120)
    with whole_file(path) as scratch:
        scratch.write_bytes(valid_svg(picture.getvalue()) if kind == "svg" else picture.getvalue())


def save_figures(figures: Mapping[str, Any], folder: str, source: str | None = None) -> None:
    for name, figure in figures.items():
        path = os.path.join(folder, f"{name}.png")
        check_target(path, source)
        save_figure(figure, path)
