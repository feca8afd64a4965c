"""[tables], as people save them."""

import h5py
import numpy as np
import pytest

from problems import case, section, sides

ROWS = [[-0.5, 1200], [0.25, 0.5], [2, -3.5e-120]]
CASE = case(
    section("problem", equation="advection") | section("grid", nx=8, ny=2, xmin=-1, xmax=3),
    {"tables.f": "f.txt", "initial.u": "f(x)", "source.u": "-f(u)", "time.end": 0.2},
    sides("outflow"),
)
PLAIN = "-0.5 1200\n0.25 0.5\n2 -3.5e-120\n"
SAVED = {
    "blanks": "  -0.5   1200  \n\n .25 0.5\n+2. -3.5E-120",
    "tabs": PLAIN.replace(" ", "\t"),
    "commas": "x, f(x)\n-0.5, 1200\n0.25 ,0.5\n2,-3.5e-120\n",
    "spreadsheet": '\ufeff"My curve";;\r\n;;\r\nx;y;note\r\n'
    "-0,5;1200;\r\n0,25;0,5;\r\n2;-3,5E-120;\r\n;;\r\n",
    "quoted": '"x","y"\n"-0.5","1200"\n"0.25","0.5"\n"2","-3.5e-120"\n',
    "decimal_commas": "-0,5\t1200\n0,25\t0,5\n2\t-3,5e-120\n",
    "comments": "# a\n! b\n% c\n-0.5 1200 # d\n// e\n0.25 0.5\n\n2 -3.5e-120\n# end\n",
    "fortran": "Cooling of 1993\n3\n-5.0D-01 1.2d+03\n2.5D-01 5.0D-01\n2.0D+00 -3.5-120\n",
    "falling": "".join(reversed(PLAIN.splitlines(keepends=True))),
    "more_columns": PLAIN.replace("\n", " 7 n/a\n"),
    "old_line_ends": PLAIN.replace("\n", "\r"),
    "typeset": PLAIN.replace("-0.5", "\u22120.5"),
}


def with_table(run, text, *settings, **options):
    (run.folder / "f.txt").write_bytes(text.encode())
    return run(CASE, *settings, **options)


def test_it_is_interpolated_and_holds_its_ends(run):
    frame = with_table(run, PLAIN).first
    assert frame.node["u"][0] == pytest.approx(np.interp(frame.x, *np.transpose(ROWS)), abs=1e-13)


def test_every_way_of_saving_it_gives_the_same_rows(run):
    for name, text in SAVED.items():
        (run.folder / f"{name}.txt").write_bytes(text.encode())
    tables = with_table(run, PLAIN, {f"tables.{name}": f"{name}.txt" for name in SAVED}).last.tables
    assert {name: tables[name].tolist() for name in SAVED} == dict.fromkeys(SAVED, ROWS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T L\n1 2\n2 n/a\n3 4\n", 'f.txt:3: column 2 holds "n/a"'),
        ("1 2\n2 3\nTotal 5\n", 'f.txt:3: column 1 holds "Total"'),
        ("T,L\nca. 1,2\n2,3\n3,4\n", 'f.txt:2: column 1 holds "ca. 1"'),
        ("T;L\n;2\n2;3\n3;4\n", 'f.txt:2: column 1 holds ""'),
        ("1 nan\n2 3\n3 4\n", 'f.txt:1: column 2 holds "nan"'),
        ("1 2\n2\n3 4\n", "f.txt:2: a row needs two numbers"),
        ("1;2\n2;;\n3;4\n", "f.txt:2: a row needs two numbers"),
        ("1 2\n\n1 3\n", "f.txt:3: the first column repeats 1 from line 1"),
        ("1 2\n3 3\n2 4\n", "f.txt:3: the first column must only rise or only fall"),
        ("1,5,2,5\n2,5,3,5\n", "f.txt:1: some commas may be decimal ones"),
        ("1,2\n2,5,3\n", "f.txt:2: has 3 columns, but line 1 has 2"),
        ("1;1,200\n2;3,400\n", "f.txt:1: a comma may be a decimal one or mark thousands"),
        ("1;0.5\n2;1,5\n", "f.txt:2: a number has a comma, but one in line 1 has a point"),
        ("x y\n1 2\n", "needs two rows of two numbers, but has 1"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_line(run, text, message):
    result = with_table(run, text, status=2)
    assert message in result.stderr
    assert not result.directory.exists()


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("tables.f=missing.txt", "missing.txt"),
        ("tables.sin=f.txt", "clashes with a built-in name"),
        ("define.f=1", "clashes with a name in [define]"),
        ("initial.u=f(x, y)", "initial.u"),
        ("initial.u=f", "initial.u"),
    ],
)
def test_a_mistake_in_its_use_is_refused(run, setting, message):
    assert message in with_table(run, PLAIN, setting, status=2, ranks=2).stderr


def test_a_frame_holds_it_so_a_run_resumes_without_the_file(run):
    whole = with_table(run, PLAIN)
    half = run(CASE, "time.max_steps=1")
    (run.folder / "f.txt").write_text("0 1\n1 2\n")
    refused = run.resume(half.directory, "tables.f=f.txt", status=2)
    assert "cannot change the rows of tables.f" in refused.stderr
    (run.folder / "f.txt").unlink()
    assert run.resume(half.directory, "time.max_steps=99", ranks=2).checksum == whole.checksum


def test_a_frame_whose_table_was_changed_counts_as_damaged(run):
    path = with_table(run, PLAIN).last.path
    with h5py.File(path, "r+") as file:
        text = file.attrs["tables"]
        file.attrs.modify("tables", np.bytes_(text.replace(b"1200", b"1300")))
    assert "damaged" in run.resume(path, "time.end=1", status=2).stderr
