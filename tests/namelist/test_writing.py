import re

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from blinova.namelist.case import Case
from blinova.namelist.writing import case_text, default_text
from namelist.toy import Extra, Run, Toy, groups_of

REALS = st.floats(allow_nan=False, allow_infinity=False)
INTEGERS = st.integers(-(2**63), 2**63)
TEXTS = st.text(st.characters(exclude_categories=["Cc", "Cs"]) | st.sampled_from("'\"!/&$=,*"))
TOYS = st.builds(
    Toy,
    x=REALS,
    n=INTEGERS,
    on=st.booleans(),
    label=st.none() | TEXTS,
    levels=st.lists(REALS, max_size=30),
    counts=st.lists(INTEGERS),
    names=st.lists(TEXTS.filter(str.strip)),
    file=st.just(["/a b/*.nc", "sample:gfs"]),
    share=st.floats(0, 1),
)


@given(TOYS)
def test_a_written_case_reads_back_exactly(read, toy):
    case = Case({"run": Run(model="toy"), "toy": toy})
    assert read(case_text(case)).groups == case.groups


def test_an_input_in_memory_is_not_silently_dropped():
    assert "file = '<DataFrame in memory>'" in case_text(Case({"toy": Toy(file=pd.DataFrame())}))


def test_the_default_namelist_gives_the_defaults_and_explains_them(read):
    text = default_text(groups_of("toy"), "toy")
    assert read(text).groups == {"run": Run(model="toy"), "toy": Toy()}
    assert "! A real. [real; m]" in text
    assert "! A bounded real. [real; from 0 to 1]" in text


def test_an_optional_group_is_switched_on_as_its_comment_says(read):
    text = default_text(groups_of("toy"), "toy")
    start = text.index("!&extra")
    assert read(text[:start] + re.sub("(?m)^!", "", text[start:]))[Extra] == Extra()
