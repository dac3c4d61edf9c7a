import json
from typing import NamedTuple

import pytest

from evtport.cli import main


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run `evtport` in a scratch folder. Text is split at spaces; paths are passed whole."""
    monkeypatch.chdir(tmp_path)

    def command(*parts):
        arguments = [
            x for part in parts for x in (part.split() if isinstance(part, str) else [str(part)])
        ]
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        return Result(status, *capsys.readouterr())

    return command
