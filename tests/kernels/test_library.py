import pytest

from blinova.errors import InputError
from blinova.kernels.library import bridge, threads

pytestmark = pytest.mark.fortran


def test_doubles_cross_intact():
    assert bridge("runtime").copy_real(1 + 2.0**-52) == 1 + 2.0**-52


def test_no_threads_is_refused():
    with pytest.raises(InputError, match="from 1 to"), threads(0):
        pass
