import contextlib
import io
import random

import pytest
from numpy import inf

import lifelib
from lifelib import Sample, read_sample
from lifelib.io.table import MAX_FILE_BYTES, MAX_ROWS
from lifelib.resources import data_path

TIMES = [1.5, 20.25, 3, 47.5, 5.125, 6]
CENSORED = Sample([1.5, 20.25, 3], event=[1, 0, 1])


def read(text, **options):
    return read_sample(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n20.25\n3\n47.5\n5.125\n6\n",
        "1,5\r20,25\r3\r47,5\r5,125\r6",
        "1.5, 20.25, 3,\n47.5, 5.125, 6.",
        "1.5, 20.25,3, 47.5,\n5.125 and 6.\n",
        "1.5 20.25 3\n47.5 5.125 6.\n",
        "1.5 20.25 3 47.5\n5.125 6",
        "1.5\u00a020.25\u00a03 47.5 5.125 6",
        "1.5,20.25,3,47.5,5.125,6",
        "1,5; 20,25; 3; 47,5; 5,125; 6.",
        "1,5 20,25 3 47,5 5,125 6",
        "c(1.5, 20.25, 3, 47.5, 5.125, 6)",
        "[\n1.5,\n20.25,\n3,\n47.5,\n5.125,\n6\n]",
        "Table 4. Repair time data\n\n1.5 20.25 3 47.5\n5.125 6",
        "Failure times, in hours\n1.5, 20.25, 3, 47.5, 5.125, 6",
        "Lifetime, hours\n1.5\n20.25\n3\n47.5\n5.125\n6",
        "time\n(h)\n1.5\n20.25\n3\n47.5\n5.125\n6",
        "Unit,hours\nRig,4\ntime\n1.5\n20.25\n3\n47.5\n5.125\n6",
        "Strength, GPa\n1.5\n20.25\n3\n47.5\n5.125\n6",
        'Pumps 2024\n"Zeit"\n"1,5"\n"20,25"\n\n3\n"47,5"\n"5,125"\n6',
        'Report\n""\nhours\n1.5\n20.25\n3\n47.5\n5.125\n6',
        "time,,\n1.5,,\n20.25,,\n,,\n3,,\n47.5,,\n5.125,,\n6,,",
        '"","x"\n"1",1.5\n"2",20.25\n"3",3\n"4",47.5\n"5",5.125\n"6",6',
        '"x"\n"1" 1.5\n"2" 20.25\n"3" 3\n"4" 47.5\n"5" 5.125\n"6" 6',
        "Nr,tag,wear\n1,a,1.5\n2,b,20.25\n3,c,3\n4,d,47.5\n5,e,5.125\n6,f,6",
        "# notes\n15e-1\n+20.25\n# 99\n3.\n4.75E+01\n5.125\n6",
    ],
)
def test_lists(text):
    assert read(text) == Sample(TIMES)


@pytest.mark.parametrize(
    "text",
    [
        "time,event\n1.5,1\n20.25,0\n3,1",
        "TIME;Status\r\n1,5;F\r\n20,25;S\r\n;\r\n3;F\r\n",
        "Time (h)\tFailed\n1,5\tyes\n20,25\tNo\n3\tYES",
        "time , censored\n1.5 , FALSE\n20.25 , TRUE\n3 , FALSE",
        "time,censored\n1.5,F\n20.25,T\n3,F",
        "time,event\n1.5,T\n20.25,F\n3,T",
        "time,status (1 = failed)\n1.5,1.0\n20.25,0.0\n3,1.0",
        'time,event\n"1,5",1\n"20,25",0\n3,1',
        "Pump test, 2024,\nDuration,500,\n\nunit,hours,event\nA,1.5,1\n#2,20.25,0\nC,3,1",
        "sep=;\ntime;event\n1.5;1\n20.25;0\n3;1",
        '"","time","event"\n"1",1.5,1\n"2",20.25,0\n"3",3,1',
        '"time" "event"\n"1" 1.5 1\n"7" 20.25 0\n"3" 3 1',
        "  time event\n1  1.5 1\n2 20.25 0\n3 3 1",
        "time (h)  event\n1.5  1\n20.25  0\n3  1",
        "# time event\n1.5 1\n20.25 0\n3 1",
        'note,"time\n(hours)",event\n"two\nlines, here",1.5,1\n,20.25,0,\n,3,1',
        "1.5, 20.25+, 3.",
        "time,status\nh,0/1\n1.5,1\n20.25,0\n3,1",
        "time,status\n-,-\n1.5,1\n20.25,0\n3,1",
        "Prüfstand;4\nZeit;Status\n[Std];\n1,5;1\n20,25;0\n3;1",
        "# time status\n1.5e+00 1.0e+00\n2.025e+01 0.0e+00\n3.0e+00 1.0e+00\n",  # numpy.savetxt
        "| time | status |\n|---:|:---|\n| 1.5 | F |\n| 20.25 | S |\n| 3 | F |",  # Markdown
        "```csv\ntime,event\n(h),-\n1.5,1\n20.25,0\n3,1\n```",
    ],
)
def test_tables(text):
    assert read(text) == CENSORED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_encodings(encoding):
    text = "Durée;État\r\n1,5;1\r\n20,25;0\r\n3;1\r\n"
    sample = read(text.encode(encoding), time="durée", event="état")
    assert sample == CENSORED
    assert ("Encoding" in repr(sample)) == ("utf-8" not in encoding)


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16-be"])
def test_any_other_encoding_is_named(encoding):
    text = "time;Опыт\n5;да\n7;нет"
    for source in (io.BytesIO(text.encode(encoding)), io.StringIO(text)):
        sample = read_sample(source, covariates="Опыт", encoding=encoding)
        assert sample.covariates["Опыт"].tolist() == ["да", "нет"]


@pytest.mark.parametrize(
    ("used", "named", "message"),
    [
        ("utf-16-le", None, "--encoding"),
        ("cp1252", "utf-8", "not text in"),
        ("utf-8", "hex", "name"),
    ],
)
def test_a_wrong_encoding_is_refused(used, named, message):
    with pytest.raises(ValueError, match=message):
        read("durée\n5".encode(used).replace(b"\xe9\0", b"e\0"), encoding=named)


def test_intervals_counts_and_entry():
    sample = read("Lower,Upper,Count,Entry\n,2,5,0\n2,4,0,0\n3,3,1,1\n4,,7,0\n5,Inf,1,0")
    assert sample == Sample.from_intervals(
        [0, 3, 4, 5], [2, 3, inf, inf], [5, 1, 7, 1], [0, 1, 0, 0]
    )
    assert "a count of 0): line 3" in repr(sample)


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("1,234\n5,5", [1.234, 5.5]),
        ("1,234\n0,500", [1.234, 0.5]),
        ("1,234\n5.5", [1234, 5.5]),
        ("1.234\n2.345", [1.234, 2.345]),
        ("1.234,5\n2.345", [1234.5, 2345]),
        ("1\u202f234,5\n987", [1234.5, 987]),
        ("time;note\n1 234;a\n1'500;a", [1234, 1500]),
        ("100 200 300", [100, 200, 300]),
        ("6,9,29\n100,103,104\n115,119,124.", [6, 9, 29, 100, 103, 104, 115, 119, 124]),
    ],
)
def test_marks_that_the_file_settles(text, times):
    assert read(text) == Sample(times)


@pytest.mark.parametrize(
    ("text", "flag", "options", "expected"),
    [
        ("1,234\n2,345", "--decimal", {"decimal": ","}, Sample([1.234, 2.345])),
        ("1,234\n987", "--decimal", {"decimal": "."}, Sample([1234, 987])),
        ("1,051, 1,337, 900.", "--decimal", {"decimal": "."}, Sample([1051, 1337, 900])),
        ("987\n1.234", "--decimal", {"decimal": ","}, Sample([987, 1234])),
        ("987\n1 234", "--decimal", {"decimal": "."}, Sample([987, 1234])),
        ("987\n1 234", "--delimiter", {"delimiter": "space", "as_list": 1}, Sample([987, 1, 234])),
        ("100,200,300", "--delimiter", {"delimiter": ","}, Sample([100, 200, 300])),
        ("12, 15,17, 20", "--delimiter", {"delimiter": ","}, Sample([12, 15, 17, 20])),
        ("5,1\n7,0", "--decimal", {"decimal": ","}, Sample([5.1, 7])),
        ("1.5,1\n20.25,0\n3,1", "--time", {"time": 1, "event": 2}, CENSORED),
        ("1.5 2\n3 4", "--as-list", {"as_list": True}, Sample([1.5, 2, 3, 4])),
        ("time,status\n1.5,2\n20.25,1\n3,2", "--failure", {"failure": 2}, CENSORED),
        ("time,cens\n1.5,1\n20.25,0\n3,1", "--failure", {"failure": 1}, CENSORED),
        ("time,status (0=failed)\n1.5,0\n20.25,1\n3,0", "--failure", {"failure": 0}, CENSORED),
        (
            "t,state\n1.5,wear\n20.25,ok\n3,leak",
            "--failure",
            {"failure": ["wear", "Leak"]},
            CENSORED,
        ),
        ("time,arrest\n1.5,1\n20.25,0\n3,1", "--event", {"event": "arrest"}, CENSORED),
        ("time,male\n2,1\n3,0", "--ignore", {"ignore": "male"}, Sample([2, 3])),
        ("time,n\n2,4\n3,5", "--count", {"count": "n"}, Sample([2, 3], count=[4, 5])),
        ("a,b\n2,4\n3,5", "--time", {"time": "B", "ignore": "a"}, Sample([4, 5])),
        ("time,time\n2,4\n3,5", "--time", {"time": 2, "ignore": 1}, Sample([4, 5])),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, flag, options, expected):
    with pytest.raises(ValueError, match=flag):
        read(text)
    assert read(text, **options) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1.5\n\n1.o4\n2", "line 3: time '1.o4' is not a number"),
        ("1.o4\n2\n3", "line 1: time '1.o4'"),
        ("l.04\n2\n3", "line 1: time 'l.04'"),
        ("time\nNA\n2", "line 2 has no number.*missing"),
        ("time\nStunden\n2\n3", "line 2 .*row of units"),
        ("hours\nabout 12\n2\n3", "line 2"),
        ("about 12.5\n2\n3", "line 1"),
        ("2\n#N/A\n3", "line 2: time is missing"),
        ('time\n2\n""\n3', "line 3: time is missing"),
        ("1.5, 2.5,\n3.5, , 4.5.", "line 2: time is missing"),
        ("time;status\nStunden;Code\n1;1", "line 2 .*row of units"),
        ("time,event\n1,1\n,0", "line 3: time is missing"),
        ("time,event\n1.o4,F\n2,S", "line 2: time '1.o4'"),
        ("time,event\n1,1\n−2,0", "line 3: time is -2"),
        ("time,event\n1,1\n2", "line 3: the status .* is missing"),
        ("time,event\n1,yes\n2,ye s\n3,no", "line 3: the status 'ye s'"),
        ("time,event\n1,5,1\n2,5,0", "line 2 has 3 cells"),
        ("id,time\na,1\nTotal,1", "line 3 is a summary"),
        ('time,note\n1,"a\n2,b', "line 2: check the quotation"),
        ("4,1\ntime,event\n2,1", "line 1 holds numbers"),
        ("The data are: 56, 65,\n17, 16, 3.", "line 1: time 'The'"),
        ("1.5\n2,5\n3.5", "line 2: .*different decimal"),
        ("1.312\n1,48\n1.552", "line 2: .*different decimal"),
        ("1,5\n2,5,3\n3,2", "line 2: '2,5,3'"),
        ("1.5\n2 5\n3.5", "line 2 has 2 values"),
        ("time\n2024-01-05\n2024-02-01", "line 2: .*dates"),
        ("1\n1e999", "line 2: time is inf"),
        ("1\n1_0", "line 2: .*not a number"),
        ("lower,upper\n1,2\n5,4", "line 3: lower"),
        ("time,count\n1,2.5", "line 2: count"),
        ("time,event,censored\n1,1,0", "--ignore"),
        ("time,event\n", "no data"),
        (" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (b"\xd0\xcf\x11\xe0", "xls"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_it_says_what_it_read(tmp_path):
    path = tmp_path / "pumps.csv"
    path.write_text("Pumps\nid;Time;Status\na;1,5;F\nb;20,25;S\nc;3;F\n")
    text = repr(read_sample(path))
    for part in ("2 failures, 1 right-censored", "pumps.csv", "'Time'", "'Status'", "'Pumps'"):
        assert part in text
    assert "Not used: column 'id'" in text
    assert "Decimal commas" in text


def test_jumbled_text_gives_a_sample_or_a_value_error():
    rng, read_well = random.Random(1), 0
    pieces = [*'10,,;\t \n\n\n"#.x()+F|', "time", "event", "lower", "2.5", "NA", "# "]
    for _ in range(2000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 12)))
        with contextlib.suppress(ValueError):
            read_well += read(text, **rng.choice([{}, {"time": 1}, {"as_list": True}])).n > 0
    assert read_well > 20
    with pytest.raises(ValueError, match="no data"):
        read('"\n"', time=1)


def test_limits():
    class Endless:
        def read(self, size):
            return b"1" * size

    with pytest.raises(ValueError, match=f"{MAX_FILE_BYTES >> 20} MiB"):
        read_sample(Endless())
    for separator in "\n,; ":
        with pytest.raises(ValueError, match="limit"):
            read(f"1{separator}" * (MAX_ROWS + 1000))


@pytest.mark.parametrize("name", lifelib.datasets())
def test_the_bundled_files_read_like_any_other(name):
    assert read_sample(data_path("sets", f"{name}.csv")) == lifelib.dataset(name)
