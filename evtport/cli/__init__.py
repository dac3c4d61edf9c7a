"""The `evtport` command. Nothing heavy loads until the arguments have been understood."""

import importlib
import io
import os
import shlex
import sys
from collections.abc import Sequence

from evtport._errors import FitError, InputError, Notice, collected_warnings
from evtport.cli.parser import build_parser

BAD_INPUT = 2
INTERRUPTED = 130
_CAN_SPOIL_A_FIT = ("code", "column", "coverage", "flags", "reading", "repeated_dates", "time")


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = build_parser().parse_args(arguments)
    options.command_line = shlex.join(
        ["evtport", *(sys.argv[1:] if arguments is None else arguments)]
    )
    notices: list[Notice] = []
    try:
        module, function = options.handler.split(":")
        handler = getattr(importlib.import_module(f"evtport.cli.{module}"), function)
        with collected_warnings() as notices:
            output = handler(options)
        output.show(options.json, notices)
    except (InputError, FitError) as error:
        hints = []
        if isinstance(error, FitError):
            hints = [
                notice for notice in notices if notice.kind in _CAN_SPOIL_A_FIT and notice.step
            ]
        print(". Note too: ".join([f"evtport: error: {error}", *hints[:3]]), file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("evtport: error: there is not enough memory for these data", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("evtport: interrupted", file=sys.stderr)
        return INTERRUPTED
    except OSError as error:
        if not isinstance(error, BrokenPipeError):  # the reader, such as `head`, has seen enough
            print(f"evtport: error: {error.strerror or error}", file=sys.stderr)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return INTERRUPTED if output.interrupted else 0
