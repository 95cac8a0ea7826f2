"""Running the command line, in this process for speed or in a new one where that matters."""

import io
import json
import logging
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

import pytest

from retviz.cli import main

COMMAND = [sys.executable, "-m", "retviz"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def refusal(self):
        """The one sentence with which bad input was refused."""
        assert (self.status, self.out) == (2, ""), self.err
        (sentence,) = [line for line in self.err.splitlines() if not line.startswith("Compiling")]
        assert sentence.startswith("retviz: ")
        return sentence


def cli(*arguments, streams=None):
    out, err = streams or (io.StringIO(), io.StringIO())
    notices = logging.getLogger("retviz")
    with (
        patch.object(sys, "argv", ["retviz", *map(str, arguments)]),
        patch.object(sys, "path", list(sys.path)),
        patch.multiple(notices, handlers=[], level=notices.level, propagate=notices.propagate),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        main()
    texts = (
        stream.getvalue() if isinstance(stream, io.StringIO) else None for stream in (out, err)
    )
    return Outcome(stop.value.code, *texts)


def spawn(command, *, env=None, **options):
    done = subprocess.run(
        [str(part) for part in command],
        env={**os.environ, "PYTHONUTF8": "1", **(env or {})},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        **options,
    )
    return Outcome(done.returncode, done.stdout, done.stderr)
