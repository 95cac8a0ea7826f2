import errno
import importlib
import subprocess
import sys
from pathlib import Path

import cloudpickle
import numba
import numpy as np
import pytest

from retviz import compiled
from retviz.kernels.fingerprint import fingerprint
from retviz.kernels.pointers import pointer

HEADER = "from retviz import compiled\n"
FILES = {
    "k_constants": "import numpy as np\nSTEP = 1\nTABLE = np.array([10])\n",
    "k_inner": HEADER + "from k_constants import STEP\n@compiled\ndef inner(x): return x + STEP\n",
    "k_middle": HEADER + "import k_inner\n@compiled\ndef middle(x): return k_inner.inner(x)\n",
    "k_outer": HEADER
    + "import k_constants\nfrom k_middle import middle\n"
    + "@compiled\ndef outer(x): return middle(x) + k_constants.TABLE[0]\n",
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A function that edits kernels spread over four files, and imports them as a new run would."""

    def forget():
        for name in FILES:
            sys.modules.pop(name, None)

    def load(file=None, old="", new=""):
        if file:
            (tmp_path / f"{file}.py").write_text(FILES[file].replace(old, new))
        forget()
        importlib.invalidate_caches()
        return importlib.import_module("k_outer").outer

    for name, source in FILES.items():
        (tmp_path / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    yield load
    forget()


def answer_and_hits(kernel):
    return kernel(100), sum(kernel.stats.cache_hits.values())


def test_an_edit_to_anything_a_kernel_reaches_is_noticed(project):
    assert answer_and_hits(project()) == (111, 0)
    assert answer_and_hits(project()) == (111, 1)
    assert answer_and_hits(project("k_inner", "x + STEP", "x - STEP")) == (109, 0)
    assert answer_and_hits(project("k_constants", "STEP = 1", "STEP = 2")) == (108, 0)
    assert answer_and_hits(project("k_constants", "[10]", "[20]")) == (119, 0)
    assert answer_and_hits(project()) == (119, 1)


def test_an_edit_after_the_import_is_not_taken_for_the_old_code(project, tmp_path):
    before = project()
    (tmp_path / "k_inner.py").write_text(FILES["k_inner"].replace("x + STEP", "x - STEP"))
    assert before(100) == 111
    assert project()(100) == 109


EACH_PROJECT = """
import importlib, sys
for folder in sys.argv[1:]:
    sys.path.insert(0, folder)
    sys.modules.pop("kernels", None)
    print(importlib.import_module("kernels").outer(100))
"""


def test_cached_kernels_of_two_projects_with_the_same_names_keep_their_own_code(tmp_path):
    # Only a callee that is not inlined is looked up by its symbol, so this one is plain and long.
    padding = "".join(f"    if x == {-n}: print(x, {n})\n" for n in range(25))
    inner = f"import numba\n@numba.njit(forceinline=False)\ndef inner(x):\n{padding}"
    for step in "12":
        (tmp_path / step).mkdir()
        outer = "@compiled\ndef outer(x): return inner(x)"
        (tmp_path / step / "kernels.py").write_text(
            f"{HEADER}{inner}    return x + {step}\n{outer}"
        )
    for folders, answers in (("1", [101]), ("2", [102]), ("12", [101, 102])):
        command = [sys.executable, "-c", EACH_PROJECT, *folders]
        assert [*map(int, subprocess.check_output(command, cwd=tmp_path).split())] == answers


def test_a_damaged_cache_file_is_compiled_afresh_and_mended(project, tmp_path):
    project()(100)
    [file] = (tmp_path / "cache").rglob("k_outer.*")
    whole, half = file.read_bytes(), file.stat().st_size // 2
    for damaged in (b"", whole[:half], whole[:half] + bytes(8) + whole[half + 8 :][::-1]):
        file.write_bytes(damaged)
        assert answer_and_hits(project()) == (111, 0)
    assert answer_and_hits(project()) == (111, 1)


def test_a_failed_write_neither_stops_a_run_nor_revives_old_code(project, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    project()(100)
    monkeypatch.setattr(Path, "write_bytes", full)
    assert project("k_inner", "x + STEP", "x - STEP")(100) == 109
    assert answer_and_hits(project()) == (109, 0)


def test_a_file_loaded_under_another_name_does_not_poison_its_cache(project, tmp_path):
    project()
    spec = importlib.util.spec_from_file_location("k_alias", tmp_path / "k_outer.py")
    sys.modules["k_alias"] = alias = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(alias)
    assert alias.outer(100) == 111
    del sys.modules["k_alias"]
    assert answer_and_hits(project()) == (111, 0)


def kernels(source):
    exec(HEADER + source, names := {"__name__": __name__})
    return names


@pytest.mark.filterwarnings("ignore::numba.NumbaExperimentalFeatureWarning")
def test_kernels_can_do_what_any_numba_function_can():
    made = kernels("""
@compiled
def factorial(n): return 1 if n < 2 else n * factorial(n - 1)
@compiled
def negative(n): return -n
@compiled
def pick(pair, which): return pair[which]
@compiled
def use(n):
    if n < 0:
        raise ValueError("negative")
    total = pick((0.5, 2), 1)
    function = factorial if n > 3 else negative
    return total + function(n) + factorial(3) + odd(n + 1)
@compiled
def even(n):
    if n == 0:
        return True
    return odd(n - 1)
@compiled
def odd(n):
    if n == 0:
        return False
    return even(n - 1)
""")
    assert made["factorial"](5) == 120
    assert made["use"](4) == 2 + 24 + 6 + 1
    with pytest.raises(ValueError, match="negative"):
        made["use"](-1)
    negative = made["negative"]
    assert numba.njit(lambda n: negative(n))(2) == -2
    assert cloudpickle.loads(cloudpickle.dumps(negative))(3) == -3


def test_closures_with_different_constants_are_kept_apart(tmp_path, monkeypatch):
    def scaling(factor):
        return compiled(lambda x: factor[0] * x)

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    answers = [answer_and_hits(scaling(np.array([k]))) for k in (2, 3, 2)]
    assert answers == [(200, 0), (300, 0), (200, 1)]


def test_a_kernel_is_known_by_the_intrinsics_that_it_calls():
    assert fingerprint(pointer) == fingerprint(pointer.__wrapped__)
