"""What every command shares: its streams and its help."""

import errno
import io
import sys

import pytest
from core_cli import cli, spawn

from retviz.cli.report import print_table
from retviz.cli.spelling import spell_out_on


def console(encoding):
    return io.TextIOWrapper(io.BytesIO(), encoding, newline="\n")


def shown(stream):
    stream.flush()
    return stream.buffer.getvalue().decode(stream.encoding)


@pytest.mark.parametrize(
    ("encoding", "text", "expected"),
    [
        ("cp1252", "λ = 20, ρ* ≤ 1", "lambda = 20, rho* <= 1"),
        ("cp1252", "λD/3v, 2λρ, vλ, Σ", "lambda D/3v, 2lambda rho, v lambda, Sigma"),
        ("cp1252", "−√2 × 90° ± é", "-sqrt2 × 90° ± é"),
        ("ascii", "the paper’s v² ± é", "the paper's v^2 +/- e"),
        ("cp1252", "到.csv \udce9", r"\u5230.csv \udce9"),
        ("utf-8", "λ ≤ 到", "λ ≤ 到"),
    ],
)
def test_only_what_an_encoding_lacks_is_spelt_out(encoding, text, expected):
    spell_out_on(stream := console(encoding))
    stream.write(text)
    assert shown(stream) == expected


@pytest.mark.parametrize(
    "arguments", ["run --duration 1", "bounds", "run --help", "run --rate 1e9"]
)
def test_no_command_prints_a_question_mark_in_a_code_page(arguments):
    out, err = console("cp1252"), console("cp1252")
    cli(*arguments.split(), streams=(out, err))
    assert "lambda" in shown(out) + shown(err)
    assert "?" not in shown(out) + shown(err)


def test_a_table_stays_aligned_when_it_is_spelt_out(monkeypatch):
    spell_out_on(stream := console("cp1252"))
    monkeypatch.setattr(sys, "stdout", stream)
    print_table([["ρ*", "1"], ["x*", "2"]])
    assert shown(stream) == "rho*  1\nx*    2\n"


@pytest.mark.parametrize(
    ("number", "status", "message"),
    [(errno.EPIPE, 0, ""), (errno.EINVAL, 0, ""), (errno.ENOSPC, 1, "Cannot read or write")],
)
def test_a_closed_pipe_is_quiet_on_any_system_and_the_run_is_saved(
    tmp_path, number, status, message
):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(number, "failed")

    done = cli("run", "--save", tmp_path / "a.retviz", streams=(Failing(), io.StringIO()))
    assert (done.status, message in done.err, "retviz:" in done.err) == (status, True, bool(status))
    assert cli("replay", tmp_path / "a.retviz", "--json").rows[0]["policy"] == "sw"


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "retviz", "record", "--help"]
    loaded = {line.split("|")[-1].strip() for line in spawn(command).err.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "pygame", "shapely", "rich", "filelock", "matplotlib"}
