"""One R process that serves all cases of a run of pytest."""

import os
import queue
import secrets
import shutil
import signal
import subprocess
import tempfile
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import IO

from evtport._errors import InputError
from evtport.testing.serialising import serialised
from evtport.testing.values import RList, Value, value_in

_WORKER = Path(__file__).with_name("worker.R")
_LINES_SHOWN = 20  # of R's output, when it fails


class RSession:
    """R starts when it is needed, and again after it has died or overrun its time."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._done = secrets.token_hex(16)
        self._folder = tempfile.TemporaryDirectory(prefix="r_golden")
        self._process: subprocess.Popen[bytes] | None = None
        self._endings: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def ask(self, request: RList) -> dict[str, Value]:
        """The worker's reply, by name."""
        folder = Path(self._folder.name)
        asked = folder / "request.rds"
        answered = folder / "reply.rds"
        asked.write_bytes(serialised(request))
        try:
            self._run()
        except BaseException:  # an interrupt too, after which R would answer the wrong request
            self._stop()
            raise
        reply = value_in(answered.read_bytes())
        # Writing over a file takes far longer than writing a new one.
        asked.unlink()
        answered.unlink()
        assert isinstance(reply, RList)
        return dict(reply.entries)

    def close(self) -> None:
        if self._process is not None and self._process.stdin is not None:
            with suppress(OSError, subprocess.TimeoutExpired):
                self._process.stdin.close()  # R then ends, and removes its own scratch folder
                self._process.wait(2)
        self._stop()
        self._folder.cleanup()

    def _run(self) -> None:
        process = self._process or self._start()
        assert process.stdin is not None
        with suppress(OSError):  # if R has died, its output says so
            process.stdin.write(b"\n")
            process.stdin.flush()
        try:
            last_words = self._endings.get(timeout=self._seconds)
        except queue.Empty:
            raise InputError(
                f"R took longer than {self._seconds:g} seconds; raise --r-timeout"
            ) from None
        if last_words is not None:
            raise InputError(f"R ended before it answered.\n{last_words}".strip())

    def _start(self) -> subprocess.Popen[bytes]:
        rscript = shutil.which("Rscript")
        if rscript is None:
            raise InputError("--r-update needs R, and there is no Rscript on the PATH")
        self._process = subprocess.Popen(
            [rscript, "--no-save", "--no-restore", _WORKER, self._folder.name, self._done],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"LANGUAGE": "en", "TMPDIR": self._folder.name} | _utf_8(),
            start_new_session=True,
        )
        self._endings = queue.SimpleQueue()
        watched = (self._process.stdout, self._done, self._endings)
        threading.Thread(target=_watch, args=watched, daemon=True).start()
        return self._process

    def _stop(self) -> None:
        """End R with any processes that it has started."""
        process = self._process
        self._process = None
        if process is None:
            return
        with suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
        process.wait()
        with suppress(OSError):
            assert process.stdin is not None
            process.stdin.close()


def _utf_8() -> dict[str, str]:
    """In the plain C locale, R could not read a script with accents."""
    names = (os.environ.get(name) for name in ("LC_ALL", "LC_CTYPE", "LANG"))
    is_plain = next(filter(None, names), "C") in ("C", "POSIX")
    return {"LC_ALL": "C.UTF-8"} if is_plain and os.name == "posix" else {}


def _watch(stream: IO[bytes], done: str, endings: queue.SimpleQueue[str | None]) -> None:
    """Report None for each answer, and R's last output when it ends."""
    output: deque[str] = deque(maxlen=_LINES_SHOWN)
    with stream:
        for line in stream:
            text = line.decode(errors="replace").rstrip()
            if text.endswith(done):
                output.clear()
                endings.put(None)
            else:
                output.append(text)
    endings.put("\n".join(output))
