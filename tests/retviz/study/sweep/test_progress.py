import sys
from types import SimpleNamespace

from retviz.study.sweep import progress


def test_the_time_remaining_follows_the_pace_and_ignores_the_start(monkeypatch, capsys):
    clock = iter([0, 30, 32, 34, 36])
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    with progress.RunCounter("sweep", total=100, done=36) as counter:
        for _ in range(4):
            counter.count()
    out, err = capsys.readouterr()
    assert err.splitlines()[-1] == "sweep: 40 of 100 runs, 0:02:00 remaining"
    assert not out


def test_a_notebook_gets_one_output_that_is_updated_and_then_cleared(monkeypatch):
    shown = []

    def display(forms, **_options):
        shown.append(forms["text/html"])
        return SimpleNamespace(update=display)

    shell = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None))
    monkeypatch.setitem(sys.modules, "IPython", shell)
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=iter([0, 1]).__next__))
    with progress.RunCounter("sweep", total=5, done=2) as counter:
        counter.count()
    assert shown[1:] == ['<progress value="3" max="5"></progress> sweep: 3 of 5 runs', ""]
