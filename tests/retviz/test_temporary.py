import warnings

import matplotlib as mpl
import pytest

from retviz.temporary import ignored_warnings, matplotlib_style


def test_a_warnings_filter_that_the_program_adds_meanwhile_stays():
    warnings.simplefilter("error")
    with ignored_warnings("Glyph .* missing"):
        warnings.warn("Glyph 7 missing", stacklevel=1)
        warnings.filterwarnings("ignore", "mine")
    warnings.warn("mine", stacklevel=1)
    with pytest.raises(UserWarning):
        warnings.warn("Glyph 7 missing", stacklevel=1)


def test_a_matplotlib_setting_that_the_program_makes_meanwhile_stays():
    keys = ("font.size", "lines.linewidth", "axes.grid", "figure.dpi")
    with mpl.rc_context({"font.size": 30, "lines.linewidth": 9}):
        with matplotlib_style({"axes.grid": True}):
            assert [mpl.rcParams[key] for key in keys] == [10, 1.5, True, 100]
            mpl.rcParams.update({"lines.linewidth": 4, "figure.dpi": 50})
        assert [mpl.rcParams[key] for key in keys] == [30, 4, False, 50]
