import glob
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blinova.errors import InputError
from blinova.namelist.reading import case_from_mapping, overrides_from, read_case, read_groups
from namelist.toy import Extra, Toy, groups_of

RUN = "&run model = 'toy' /\n"
CLEAN = RUN + "&toy\n  x = 1.5, on = .false.\n  levels = 500, 850\n  label = 'a b'\n/\n"
MEANT = Toy(x=1.5, on=False, levels=(500, 850), label="a b")

FILES = {
    "clean": CLEAN,
    "dollars": CLEAN.replace("&", "$").replace("/", "$end"),
    "lone dollars": CLEAN.replace("&", "$").replace("/", "$"),
    "&end": CLEAN.replace("/", "&END"),
    "capitals": CLEAN.upper().replace("A B", "a b"),
    "one line": CLEAN.replace("\n", " "),
    "no blanks": "&run model='toy'/&toy x=1.5,on=F,label='a b',levels=500,850/",
    "blanks as separators": CLEAN.replace(",", ""),
    "trailing commas": CLEAN.replace("850", "850,,").replace("'\n", "',\n").replace("&toy", "&toy,"),
    "tabs": CLEAN.replace(" = ", "\t=\t"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "two files joined": CLEAN.replace("&", "\ufeff&"),
    "UTF-16": CLEAN.encode("utf-16"),
    "Latin-1 comment": ("! été\n" + CLEAN).encode("latin-1"),
    "Cyrillic comment": CLEAN.replace("850", "850 ! уровни").encode("cp1251"),
    "titles": "Arakawa & Lamb's R&D, for $5\n$Id: a,v 1.2 $\n" + CLEAN.replace("/\n", "/ the end\nT = 42, it's 1/2\n"),
    "title before a group": "The model: " + CLEAN,
    "groups commented out": "! &extra size = 2 /\n# &extra size = 2 /\n" + CLEAN,
    "comment inside a list": CLEAN.replace("500,", "500, ! it's 1/2 & more, x = 3\n ! and\n"),
    "continuation signs": CLEAN.replace("500,", "500, &\n"),
    "no last newline": CLEAN.rstrip(),
    "no-break spaces": CLEAN.replace(" = ", "\xa0=\xa0").replace("  ", "\xa0"),
    "typographic quotes": CLEAN.replace("'a b'", "“a b”").replace("'toy'", "‘toy’"),
    "groups in another order": CLEAN.removeprefix(RUN) + RUN,
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_as_people_save_it_reads_as_the_clean_one(read, name):
    case = read(FILES[name])
    assert case[Toy] == MEANT
    assert Extra not in case


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        *((f"x = {real}", 1.0) for real in ("1.d0", "1.0_8", "1._wp", "+.1E1", "10D-1", "1", "'1'", "1*1")),
        *((f"on = {word}", False) for word in ("F", ".f.", ".F", ".false", "False", ".FALSE.")),
        *((f"on = {word}", True) for word in ("T", ".t.", ".true")),
        ("x = −2.5e−1", -0.25),
        ("x = ,", -1.0),
        ("n = 9007199254740993", 2**53 + 1),
        ("n = 1e3", 1000),
        ("label = 1950-01", "1950-01"),
        ("label = data/in.nc", "data/in.nc"),
        ("label = /data", "/data"),
        ("label = 2021-02-14T06:00", "2021-02-14T06:00"),
        ("label = 'it''s ! \"a\" / &b = 1'", 'it\'s ! "a" / &b = 1'),
        ("label = 'wrap\nped   '", "wrapped"),
        ("levels = 3*0.5", (0.5, 0.5, 0.5)),
        ("levels(1) = 3*0.5", (0.5, 0.5, 0.5)),
        ("levels(1) = 500, 850", (500, 850)),
        ("levels(2) = 850, levels(1) = 500", (500, 850)),
        ("levels( 1 : 2 ) = 500 850", (500, 850)),
        ("levels(1:3:2) = 1, 3, levels(2) = 2", (1, 2, 3)),
        ("levels = 3*0, levels(2) = 850", (0, 850, 0)),
        ("counts(2) = 1, 2, 3", (7, 1, 2, 3)),
        ("counts(2) = 1", (7, 1, 9)),
        ("counts = 1, , 3", (1, 8, 3)),
        ("counts = 2*, 3", (7, 8, 3)),
        ("counts = 1", (1,)),
        ("counts = ''", ()),
        ("names = 2*'a', b, 3*'  '", ("a", "a", "b")),
    ],
)
def test_values_are_read_by_their_declared_type(read, text, meant):
    key = text.split()[0].split("(")[0]
    assert read(f"{RUN}&toy {text} share = 1 /")[Toy] == Toy(**{key: meant}, share=1)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("&toy\nx = 24*3600 /", 3, "takes one value, but has 24"),
        ("&toy\nx = 24 * 3600 /", 3, "takes one value, but has 3"),
        ("&toy\nx = 1,5 /", 3, "decimal point"),
        ("&toy\nx = 1/3\nn = 2 /", 3, "plain number.*'1/3'"),
        ("&toy\nx = 1 / 3 /", 3, "no arithmetic"),
        ("&toy\nx = 1950-01 /", 3, "plain number"),
        ("&toy\nn = 1_000 /", 3, "plain number"),
        ("&toy\nlevels = 1\xa0000 /", 3, "plain number"),
        ("&toy\nlevels = 1,5; 2,5 /", 3, "plain number"),
        ("&toy\nx = NaN /", 3, "plain number"),
        ("&toy\nx = 1e999 /", 3, "finite"),
        ("&toy\nn = 2.5 /", 3, "whole number"),
        ("&toy\non = fine /", 3, ".true. or .false."),
        ("&toy\n\nshare = 2 /", 4, "from 0 to 1"),
        ("&toy\nlabel = two words /", 3, "quotes"),
        ("&toy\nx = 1\n&extra /", 2, "&toy is not closed"),
        ("&toy\nx = 1 ! /", 2, "&toy is not closed"),
        ("&toy\nlabel = 'a /", 3, "quote is not closed"),
        ("&toy\nlabel = 'a,\nnames = 'b' /", 3, "quote is not closed"),
        ("&toy\nlabel = 'a, names = 'b' /", 3, "quotes are paired"),
        ("&toy\nx 1 /", 2, "before any key"),
        ("&toy\nx == 1 /", 3, "out of place"),
        ("&toy x = 1 /\nn = 2 /", 3, "n is set outside any group"),
        ("toy x = 1 /", 2, "x is set outside any group"),
        ("& toy x = 1 /", 2, "x is set outside any group"),
        ("&toy x = 1\nX = 1 /", 3, "given twice, first at .*:2"),
        ("&toy levels(1) = 1, 2\nlevels(2) = 3 /", 3, "given twice"),
        ("&toy /\n&TOY /", 3, "given twice, first at .*:2"),
        ("&toy\nlevls = 1 /", 3, "Did you mean 'levels'"),
        ("\n&extras /", 3, "Did you mean 'extra'"),
        ("&toy\nlevels(2) = 850 /", 3, r"levels\(1\) is not given"),
        ("&toy\nlevels(0) = 850 /", 3, "counted from 1"),
        ("&toy\nlevels(1:2) = 1, 2, 3 /", 3, "more than the section"),
        ("&toy\nx(1) = 1 /", 3, "cannot have the index"),
        ("&toy\nlevels = 0*1 /", 3, "at least 1"),
        (f"&toy\nlevels = {'9' * 5000}*1 /", 3, "more than 10000 values"),
        ("&toy\nlevels(999999999) = 1 /", 3, "beyond 10000"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_reported_with_its_line(read, text, line, cause):
    with pytest.raises(InputError, match=f"case.nml:{line}: .*{cause}"):
        read(RUN + text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "case.nml: No model is named"),
        ("\n&run /", "case.nml:2: No model is named"),
        ("&run\nmodel = 'tye' /", "case.nml:2: There is no model 'tye'"),
        (RUN + " " * 10**6, "case.nml: is larger than 1 MB"),
    ],
    ids=range(4),
)
def test_a_file_that_gives_no_case_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@settings(max_examples=300)
@given(
    st.lists(st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 3), st.text("&$/!=,*()'\" \n.-1eT:\0é", max_size=3)))
)
def test_a_garbled_file_is_read_or_refused_by_name(read, edits):
    text = CLEAN
    for start, length, new in edits:
        text = text[:start] + new + text[start + length :]
    try:
        outcome = read(text).places["run", "model"]
    except InputError as error:
        outcome = str(error)
    assert "case.nml:" in outcome


def test_a_file_cut_short_never_gives_part_of_a_group(read):
    for end in range(len(RUN) + len("&t"), CLEAN.rindex("/")):
        with pytest.raises(InputError):
            read(CLEAN[:end])


def test_paths_are_taken_from_the_folder_of_the_file(read, folder):
    files = read(RUN + r"&toy file = 'a.nc', ../b.nc, /c/d.nc, 'sample:gfs', '~/e.nc', 'f\g.nc' /")[Toy].file
    meant = folder / "a.nc", folder.parent / "b.nc", "/c/d.nc", "sample:gfs", Path.home() / "e.nc", folder / "f/g.nc"
    assert files == tuple(map(str, meant))


def test_a_wildcard_works_in_a_folder_with_brackets_in_its_name(tmp_path):
    folder = tmp_path.resolve() / "run [1]"
    folder.mkdir()
    (folder / "case.nml").write_text(RUN + "&toy file = '*.nml' /")
    (pattern,) = read_case(folder / "case.nml", groups_of)[Toy].file
    assert glob.glob(pattern) == [str(folder / "case.nml")]  # noqa: PTH207


@pytest.mark.parametrize(
    ("word", "key", "meant"),
    [
        ("toy.x=2d0", "x", 2),
        ("TOY.ON=t", "on", True),
        ("toy.x=", "x", -1),
        ("toy.levels=300,2*200", "levels", (300, 200, 200)),
        ("toy.levels(2)=700", "levels", (500, 700)),
        ("toy.label=a = b, c!", "label", "a = b, c!"),
        ("toy.label='quoted'", "label", "quoted"),
        ("toy.names=a, b c", "names", ("a", "b c")),
        ("toy.names=a=35,-12,b", "names", ("a=35,-12", "b")),
        ("toy.file=/my data/a.nc,sample:gfs", "file", ("/my data/a.nc", "sample:gfs")),
    ],
)
def test_an_override_replaces_one_key(read, word, key, meant):
    assert read(CLEAN, overrides_from([word]))[Toy] == MEANT.changed(**{key: meant})


@pytest.mark.parametrize("word", ["toy.x", "x=1", "toy.y=1", "tye.x=1", "toy.x=1 / 3", "toy.share=2", "run.model=a"])
def test_a_bad_override_is_blamed_and_not_the_file(read, word):
    with pytest.raises(InputError, match=r"^--set: "):
        read(CLEAN, overrides_from([word]))


def test_an_override_can_name_the_model_and_switch_a_group_on(read):
    assert read("", {"run.model": "toy", "extra.size": 3})[Extra].size == 3


def test_paths_from_python_are_taken_from_the_working_folder(read, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    meant = (str(tmp_path.resolve() / "a.nc"),)
    assert read(CLEAN, {"toy.file": "a.nc"})[Toy].file == meant
    assert case_from_mapping({"run": {"model": "toy"}, "toy": {"file": Path("a.nc")}}, groups_of)[Toy].file == meant


def test_a_table_in_memory_passes_through():
    table = pd.DataFrame({"a": [1]})
    assert case_from_mapping({"RUN": {"Model": "toy"}}, groups_of, {"toy.file": table})[Toy].file[0] is table


def test_groups_are_read_from_a_file_that_names_no_model(tmp_path):
    (tmp_path / "layout.nml").write_text("&extra size = 4 /")
    assert read_groups(tmp_path / "layout.nml", [Extra])[Extra].size == 4
    with pytest.raises(InputError, match=r"layout.nml:1: &extra does not belong"):
        read_groups(tmp_path / "layout.nml", [Toy])
