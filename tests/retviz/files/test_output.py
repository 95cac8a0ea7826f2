import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import filelock
import pytest

from retviz import InputError
from retviz.files.output import as_command, claiming, prepare_output, replacing, spreadsheet_text

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


def test_preparing_creates_the_folder_and_nothing_else(tmp_path):
    prepare_output(tmp_path / "new folder" / "été" / "out.csv", force=False)
    assert not list((tmp_path / "new folder" / "été").iterdir())


def test_an_existing_file_needs_force_and_is_not_touched_yet(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("before")
    with as_command(), pytest.raises(InputError, match="pass --force to"):
        prepare_output(path, force=False)
    with pytest.raises(InputError, match="pass force=True to"), claiming(path, force=False):
        pass
    prepare_output(path, force=True)
    assert path.read_text() == "before"


def test_a_path_that_cannot_be_a_file_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a folder"):
        prepare_output(tmp_path, force=True)
    with pytest.raises(InputError, match="Cannot write"):
        prepare_output(tmp_path / "file" / "out.csv", force=True)


@posix_only
def test_a_pipe_is_never_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not a regular file"):
        prepare_output(tmp_path / "pipe", force=True)


def test_an_interrupted_write_leaves_the_old_file_and_no_litter(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("before")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "before")]


@posix_only
def test_replacing_writes_through_a_link(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("before")
    link.symlink_to(real)
    with replacing(link) as scratch:
        scratch.write_text("after")
    assert link.is_symlink()
    assert real.read_text() == "after"


@posix_only
def test_a_private_file_stays_private_when_replaced(tmp_path):
    path = tmp_path / "out.csv"
    path.touch(0o600)
    with replacing(path) as scratch:
        scratch.write_text("after")
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_name_cannot_become_a_spreadsheet_formula():
    assert [spreadsheet_text(name) for name in ("=a.py:B", "sw")] == ["'=a.py:B", "sw"]


def write(path, content):
    with replacing(path) as scratch:
        scratch.write_text(content)


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


HOLD_A_CLAIM = """
import sys
from pathlib import Path
from retviz.files.output import claiming

with claiming(Path(sys.argv[1]), force=False):
    print(flush=True)
    sys.stdin.read()
"""


def test_a_second_writer_is_refused_until_the_first_is_killed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = [sys.executable, "-c", HOLD_A_CLAIM, str(tmp_path / "out.csv")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        with pytest.raises(InputError, match="is writing"), claiming(Path("out.csv"), force=True):
            pass
        with pytest.raises(InputError, match="is writing"):
            write(Path("out.csv"), "second")
        write(Path("other.csv"), "other")
        first.kill()
    write(Path("out.csv"), "third")
    assert contents(tmp_path) == {"out.csv": "third", "other.csv": "other"}


def test_another_thread_may_write_under_a_claim_but_not_make_its_own(tmp_path):
    path = tmp_path / "out.csv"

    def claim_again():
        with claiming(path, force=True) as again:
            return again

    with claiming(path, force=False) as claim, ThreadPoolExecutor() as threads:
        assert claim_again() is claim
        with pytest.raises(InputError, match="is writing"):
            threads.submit(claim_again).result()
        assert claim.written is None
        threads.submit(write, path, "done").result()
    assert claim.written == path
    assert contents(tmp_path) == {"out.csv": "done"}


def test_a_disk_without_locks_is_still_written(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", fail)
    write(tmp_path / "out.csv", "done")
    assert contents(tmp_path) == {"out.csv": "done"}


@posix_only
@pytest.mark.filterwarnings("error")
def test_without_flock_a_run_killed_on_another_host_blocks_nothing(tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", unsupported)
    (tmp_path / ".out.csv.lock").write_text("4242\nanother-host\n")
    write(tmp_path / "out.csv", "first")
    write(tmp_path / "out.csv", "second")
    assert contents(tmp_path) == {"out.csv": "second"}


def test_the_longest_name_can_be_claimed(tmp_path):
    write(path := tmp_path / f"{'é' * 80}{'a' * 91}.csv", "done")
    assert contents(tmp_path) == {path.name: "done"}


def test_work_is_kept_when_windows_will_not_replace_an_open_file(tmp_path, monkeypatch, caplog):
    path, replace = tmp_path / "out.csv", os.replace

    def as_windows(source, destination):
        if Path(destination).name == path.name:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, destination)

    path.write_text("open")
    monkeypatch.setattr(os, "replace", as_windows)
    monkeypatch.setattr("time.sleep", lambda _: None)
    write(path, "first")
    with claiming(path, force=True) as claim:
        write(path, "second")
    assert contents(tmp_path) == {
        "out.csv": "open",
        "out.new.csv": "first",
        "out.new-2.csv": "second",
    }
    assert claim.written.name == "out.new-2.csv"
    assert str(claim.written) in caplog.messages[1]
