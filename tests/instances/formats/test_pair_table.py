import pandas as pd
import pytest

from cabp_core.errors import InputError
from cabp_instances.formats.pair_table import parse_pair, read_pair_table

ROWS = [("ann", "bob", 3, None), ("cy", "di", None, 1), ("ann", "di", 2, 4), ("bob", "cy", 2, 2)]


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "pairs").write_text(text, encoding="utf-8")
        return read_pair_table(tmp_path / "pairs")

    return read


def test_a_pair_has_a_range_with_open_ends_or_one_distance():
    words = ["ann,bob=3..", "cy,di=..1", " ann , di = 2 .. 4", "bob,cy=2"]
    assert [*map(parse_pair, words)] == ROWS
    assert parse_pair("a,b=..0") == ("a", "b", None, 0)


def test_the_graphs_names_tell_which_comma_parts_the_pair():
    assert parse_pair("(0, 1),(2, 3)=2..", {"(0, 1)", "(2, 3)"}) == ("(0, 1)", "(2, 3)", 2, None)
    assert parse_pair("x=1,y>=2", {"x=1", "y>"}) == ("x=1", "y>", 2, 2)
    with pytest.raises(InputError, match="which two vertices"):
        parse_pair("a,b,c=2", {"a", "a,b", "b,c", "c"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a=3", "a pair is written as"),
        ("a,b", "a pair is written as"),
        ("a,b>=3", r"A,B=3\.\. \(at least\)"),
        ("a,b,c=3", "one pair at a time"),
        ("a,a=3", "two different vertices"),
        ("a,=3", "two different vertices"),
        ("a,b=..", "no distance"),
        ("a,b=5..3", "is empty"),
        *((f"a,b={bad}", "a range is written") for bad in ("", "-1", "1.5", "3...5", "9" * 5000)),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_pair_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_pair(text)


@pytest.mark.parametrize(
    "text",
    [
        "ann,bob,3..\ncy,di,..1\nann,di,2..4\nbob,cy,2\n",
        "Seating plan\n\nann;bob;>=3\ncy;di;≤1\nann;di;2-4\nbob;cy;2,0\n",
        "ann bob 3..\ncy di ..1\nann di 2 .. 4 # friends\nbob cy 2\n",
        "ann,bob,3..,\ncy,di,..1,a couple\nann,di,2..4,\nbob,cy,2,\n",
        "ann,bob=3..\ncy,di=..1\nann,di=2..4\nbob,cy=2\n",
        "a,b,distance\nann,bob,3..\ncy,di,..1\nann,di,2..4\nbob,cy,2..2\n",
        "first,second,at_least,at_most\nann,bob,3,\ncy,di,,1\nann,di,2,4\nbob,cy,2,2\n",
        "Plan, day 2\nMax;Guest;Other;Min;Note\nInf;ann;bob;3;x\n1;cy;di\n4;ann;di;2\n2;bob;cy;2",
        "u v min max\nann bob 3 -\ncy di - 1\nann di 2 4\nbob cy 2 2\n",
        "from,to,min gap,max gap,exactly\nann,bob,3\ncy,di,,1\nann,di,2,4\nbob,cy,,,2\n",
        '"a" "b" "lo" "hi"\n"1" "ann" "bob" 3 NA\n"2" "cy" "di" NA 1\n"3" "ann" "di" 2 4\n'
        '"4" "bob" "cy" 2 2\n',
    ],
)
def test_a_table_is_read_as_people_save_it(read, text):
    assert read(text) == ROWS


def test_a_data_frame_is_read_from_csv_and_from_a_sheet(tmp_path):
    frame = pd.DataFrame(ROWS, columns=["guest", "other", "at least", "at most"])
    frame.to_csv(tmp_path / "pairs.csv")
    frame.to_excel(tmp_path / "pairs.xlsx")
    assert read_pair_table(tmp_path / "pairs.csv") == ROWS
    assert read_pair_table(tmp_path / "pairs.xlsx") == ROWS


def test_an_empty_column_keeps_the_meaning_of_the_others(read):
    assert read("a,b,min,max\nmin,max,,3\n") == [("min", "max", None, 3)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,2,4\n", "line 1: .*name the columns"),
        ("a,b,3,\n", "line 1: is 3 the exact distance"),
        ("a,b,,3\n", "line 1: is 3 the exact distance"),
        ("a,b,x\nb,c,2\n", "line 1: expected two vertices and a range"),
        ("a,b\nb,c,2\n", "line 1: expected two vertices and a range"),
        ("u,v,separation\na,b,3\n", "line 2: .*Call the column at_least or exactly"),
        ("u v min max\na b 3\n", "line 2: which cell is empty"),
        ("u,v,min,max\na,b,,\n", "line 2: .*no distance"),
        ("u,v,min,max\na,b,4,2\n", "line 2: .*is empty"),
        ("u,v,min,max\na,b,1.5,2\n", "line 2: a distance is a whole number"),
        ("u,v,min\na,b,1,5\n", "line 2: 4 columns"),
        ("u,v,min\na,,1\n", "line 2: .*two different vertices"),
        ("u,v,min,most?,maks\na,b,1,,2\n", "line 2: 'maks'"),
        ("room,guest,other,min\nx,a,b,1\n", "line 1: which columns"),
        ("u,v,min,max\n1,2,3,#REF!\n", "line 2: #REF! is a failed formula"),
        ("u,v,min,max\n", "found no rows"),
        ("", "found no rows"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
