import pytest

from blinova.namelist.reading import read_case
from namelist.toy import groups_of


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("cases").resolve()


@pytest.fixture(scope="module")
def read(folder):
    """The case in a text, which is saved as case.nml."""

    def saved_and_read(text, overrides=None):
        (folder / "case.nml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_case(folder / "case.nml", groups_of, overrides)

    return saved_and_read
