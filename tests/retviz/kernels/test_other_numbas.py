"""With numba's private parts renamed or changed, kernels still run, and never as stale code."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import logging, sys
import numba
from numba.core import bytecode, caching, codegen, compiler, dispatcher

numba.njit(lambda: 0)()  # Numba has now imported all that it needs.

def rename(owner, old):
    setattr(owner, old + "_renamed", vars(owner)[old])
    delattr(owner, old)

def rewrite(owner, method, old, new):
    import inspect, textwrap
    source = textwrap.dedent(inspect.getsource(getattr(owner, method)))
    assert old in source
    exec(source.replace(old, new), vars(sys.modules[owner.__module__]), made := {{}})
    setattr(owner, method, made[method])

def hide(*modules):
    for name in modules:
        sys.modules[name] = None
        delattr(numba.core, name.rpartition(".")[2])

{change}
"""
CALL = """
logging.basicConfig(level=logging.INFO)
import outer
print(outer.outer(1), sum(outer.outer.stats.cache_hits.values()))
"""
COMMAND = "import runpy; runpy.run_module('retviz', run_name='__main__')"
OUTER = "import retviz, inner\n@retviz.compiled\ndef outer(x): return inner.inner(x)"
INNER = "import retviz\n@retviz.compiled\ndef inner(x): return x + {}"

CHANGES = {
    "modules moved": "hide('numba.core.caching', 'numba.core.serialize')",
    "the cache's attribute renamed": """
dispatcher.Dispatcher._store = caching.NullCache()
rewrite(dispatcher.Dispatcher, "compile", "self._cache.", "self._store.")""",
    "the cache's methods renamed": """
for kind in (caching.Cache, caching.NullCache):
    rename(kind, "load_overload")
rewrite(dispatcher.Dispatcher, "compile", "load_overload", "load_overload_renamed")""",
    "a further argument": """
caching.NullCache.load_overload = lambda *_: None
rewrite(dispatcher.Dispatcher, "compile", "(sig, self.targetctx)", "(sig, self.targetctx, 0)")""",
    "loading renamed": "rename(compiler.CompileResult, '_rebuild')",
    "the counter of symbols renamed": """
rename(bytecode.FunctionIdentity, "_unique_ids")
rewrite(bytecode.FunctionIdentity, "from_function", "_unique_ids", "_unique_ids_renamed")""",
    "a kernel hides its function": """
rewrite(dispatcher.Dispatcher, "__init__", "functools.update_wrapper(self, py_func)", "pass")
dispatcher.Dispatcher.__name__, dispatcher.Dispatcher.__repr__ = "kernel", lambda _: "kernel"
""",
}


def python(*arguments, folder, **settings):
    command = [sys.executable, "-B", *arguments]
    return subprocess.run(
        command, cwd=folder, env=os.environ | settings, capture_output=True, encoding="utf-8"
    )


def run_kernel(folder, step, change=""):
    if not (folder / "outer.py").exists():  # Numba's own cache would notice a new one.
        (folder / "outer.py").write_text(OUTER)
    (folder / "inner.py").write_text(INNER.format(step))
    cache = str(folder / "cache")
    done = python("-c", PROGRAM.format(change=change) + CALL, folder=folder, NUMBA_CACHE_DIR=cache)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(scope="module")
def cached(tmp_path_factory):
    """A folder whose cache holds the kernels with a step of 1."""
    folder = tmp_path_factory.mktemp("kernels")
    assert "later runs start faster" in run_kernel(folder, 1).stderr
    assert run_kernel(folder, 1).stdout == "2 1\n"
    return folder


def stored(folder):
    return {file: file.read_bytes() for file in (folder / "cache").rglob("*.nb?")}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_an_edited_kernel_is_compiled_with_a_notice_and_nothing_is_stored(cached, change):
    before = stored(cached)
    done = run_kernel(cached, 5, change)
    assert done.stdout == "6 0\n"
    assert "cache does not work here" in done.stderr and "Traceback" not in done.stderr
    assert stored(cached) == before != {}


def test_a_command_scores_the_same_with_numbas_caching_moved(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from policies.nearest import Nearest\nclass Mine(Nearest): 0"
    )
    flags = ["run", "--policy=sac", "--policy=mine.py:Mine", "--duration=20", "--json"]
    program = PROGRAM.format(change=CHANGES["modules moved"]) + COMMAND
    done = python("-c", program, *flags, folder=tmp_path)
    assert done.returncode == 0 and "cache does not work here" in done.stderr, done.stderr
    assert done.stdout == python("-m", "retviz", *flags, folder=tmp_path).stdout


def test_compiling_needs_no_events(tmp_path):
    assert run_kernel(tmp_path, 1, "hide('numba.core.event')").stdout == "2 0\n"


def test_without_the_compiler_a_plain_policy_scores_the_same(tmp_path):
    command = ["-m", "retviz", "run", "--policy=nearest", "--rate=20", "--duration=10", "--json"]
    plain = python(*command, folder=tmp_path, NUMBA_DISABLE_JIT="1")
    assert plain.returncode == 0 and plain.stdout == python(*command, folder=tmp_path).stdout


@pytest.mark.parametrize("command", ["record a.png --start 1", "run --policy lookahead"])
def test_without_the_compiler_drawing_and_planning_are_refused_in_a_sentence(tmp_path, command):
    done = python("-m", "retviz", *command.split(), folder=tmp_path, NUMBA_DISABLE_JIT="1")
    assert done.returncode and "unset NUMBA_DISABLE_JIT" in done.stderr
    assert len(done.stderr.splitlines()) == 1 and not list(tmp_path.iterdir())
