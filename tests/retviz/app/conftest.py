import pytest
from windows import Rig


@pytest.fixture
def show(monkeypatch, tmp_path):
    """Opens a session in an unseen window, closing the one before."""
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    opened = []

    def open_one(session, **options):
        if opened:
            opened.pop().close()
        opened.append(Rig(session, **{"folder": tmp_path / "recordings", **options}))
        return opened[0]

    yield open_one
    for rig in opened:
        rig.close()
