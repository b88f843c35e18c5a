import pytest

from blinova.errors import InputError
from blinova.namelist.text import decode, read_text

RUSSIAN = "дата;расход, м/с\n2021-02-14;3,5\n"
FRENCH = "température à Genève, °C\n3,5\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"])
def test_every_encoding_and_line_end_gives_the_same_text(encoding, ending):
    assert decode(RUSSIAN.replace("\n", ending).encode(encoding), "a") == RUSSIAN


@pytest.mark.parametrize("text", [FRENCH, "Größe, µm\n", "T, °C\n", "1.5 × 2\n", "São Tomé – Príncipe\n"])
def test_western_text_is_not_taken_for_cyrillic(text):
    assert decode(text.encode("cp1252"), "a") == text


def test_one_pasted_line_does_not_spoil_the_others():
    assert decode(RUSSIAN.encode() + FRENCH.encode("latin-1"), "a") == RUSSIAN + FRENCH


def test_the_end_mark_of_dos_is_dropped():
    assert decode(b"1\r\n\x1a", "a") == "1\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"CDF\x01\0\0\0\x07", "not a text file"), (b"\xff\xfea\0b", "damaged"), (b" " * 1001, "larger than 0.001 MB")],
)
def test_what_is_not_a_small_text_is_refused(tmp_path, content, cause):
    (tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(InputError, match=f"a.txt: .*{cause}"):
        read_text(tmp_path / "a.txt", most_megabytes=0.001)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="gone: there is no such file"):
        read_text(tmp_path / "gone", most_megabytes=1)
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path, most_megabytes=1)
