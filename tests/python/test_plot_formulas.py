"""Formulas in aflux-plot: the language of case files, on frames and tables."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import aflux
from aflux.analysis import formulas, mirroring, operations
from aflux.commands import plot
from aflux.plotting import drawing, fields, figures, series
from made_frames import write_frame
from support import ROOT

X, Y = np.linspace(0, 2, 11), np.linspace(0, 1, 6)

# All are finite on the grid below, where x and y take both signs, and y some halves.
SHARED = [
    "-x^2",
    "2^3^y/100 + 2**-x**2",
    "2^-x*3 + 2/-(3 + x)*y - -x + +y",
    "x - y - 1 + 8/(3 + x)/2*y",
    "x < y == y < 0.5",
    "x == x < 2",
    "(x <= 0) + 2*(y >= 0.5) + 4*(y != 0) + 8*(y == 1) + 16*(x > y + 0.1)",
    "x > 0 || y > 0 && x < -0.3",
    "(0.5 && y) + 2*(y || false) + 4*not(y) + 8*true",
    "x > 0 ? y > 0 ? 1 : 2 : y > 0 ? 3 : 4 + x",
    "x > 0 || y > 1 ? -1 : 1",
    "x > 0 ? sqrt(x) : log(1 - x)",
    "sqrt(x) > 0.5",
    "1D-1*X + 2.E+0*Sin (PI*Y) + .5d1 + 3.",
    "sin(x) + 2*cos(y) + 3*tan(x/2) + 4*asin(x/3) + 5*acos(y/3) + 6*atan(x) + atan2(y, x + 0.01)",
    "sinh(x) + 2*cosh(y) + 3*tanh(x) + 4*asinh(y) + 5*acosh(4 + x) + 6*atanh(y/3)",
    "exp(x) + 2*log(3 + x) + 3*ln(3 + y) + 4*log10(3 + x) + 5*log2(3 + y)",
    "cbrt(x) + pow(3 + x, y) + hypot(x, y) + abs(y) + erf(x) + 2*erfc(y)",
    "sign(y) + 3*floor(y) + 10*ceil(y) + 100*round(y) + round(0.49999999999999994)",
    "mod(x, 0.7) + 10*mod(y, -0.75)",
    "min(x) + min(x, y, 0.2) + 3*max(x, -y, 0.1, x*y)",
    "dy + (abs(x - 0.5) < 1.49 ? dx : 0)",
    "sin(1e4*x) + cos(1e9*y) + tan(7*y) + tanh(40*x) + tanh(1e-9*y)*1e9 + exp(-800*y^2)",
    "(3 + x)^0.5 + (3 + y)^-2.5 + (x - 3)^3 + (3 + x)^(y/2) + 10^(x - 2) + cbrt(1e-30*y)*1e10",
    "curve(x) + curve(y) + 3*curve(curve(x*y)) + steep(10^(3*x)) + steep(y)",
]
GRID = """
[problem]
equation = advection
speed_x = 0
speed_y = 0
[tables]
curve = curve.txt
steep = steep.txt
[scheme]
point_limiter = none
[grid]
nx = 7
ny = 20
xmin = -1
xmax = 2
ymin = -2.5
ymax = 2.5
x_map = (s + s^2)/2
[boundary]
left = outflow
right = outflow
bottom = outflow
top = outflow
[time]
end = 0
"""


def value_of(text, **variables):
    return formulas.parse(text, variables).evaluate(variables, ())


def corner(x, y):
    return (x > 1) & (y < 0.4)


def gas(x, y):
    return 1 + x, x - 1, y, 2 + y


def drawn(draw, *arguments, **options):
    _, (axes,) = figures.new_figure()
    draw(axes, *arguments, **options)
    return axes


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("formulas")
    for n in range(2):
        write_frame(path / f"frame_{n:05}.h5", X, Y, gas, 3 * n, gamma=5 / 3, solid=corner)
    (path / "history.csv").write_text("step,time,dt,mass,force_x\n0,0,0,2,nan\n1,1,1,4,6\n")
    (path / "probes.csv").write_text(
        "step,time,a_density,a_pressure,a_b_density,a_b_pressure\n0,0,1,2,4,2\n1,1,2,6,nan,nan\n"
    )
    return path


def assert_as_in_the_solver(run, text):
    """The set-up has one evaluator, and the kernel, which works out sources, has another."""
    (run.folder / "curve.txt").write_text("-1.5 2\n-1 -1\n0.01 0.3\n0.02 1\n0.5 0\n1.7 -0.4\n")
    np.savetxt(run.folder / "steep.txt", [(2.0**n, np.cos(n)) for n in range(-8, 16)])
    frame = run(GRID, {"initial.u": f"t + ({text})"}).last
    ours = fields.lattice(frame, f"t + ({text})")[2][::2, ::2]
    assert_allclose(ours, frame.node["u"], 1e-14, 1e-14)
    added = run(GRID, {"initial.u": 0, "source.u": text, "time.end": 1, "time.max_steps": 1}).last
    assert_allclose(ours, added.node["u"] / added.time, 1e-14, 1e-14)


def test_formulas_mean_what_they_do_in_a_case_file(run):
    """One run for all, with weights that keep mistakes from cancelling."""
    weighted = (f"({text})/{n + 0.3}" for n, text in enumerate(SHARED))
    assert_as_in_the_solver(run, " + ".join(weighted))


@pytest.mark.long
@pytest.mark.parametrize("text", SHARED)
def test_each_formula_alone_means_what_it_does_in_a_case_file(run, text):
    assert_as_in_the_solver(run, text)


def test_every_function_of_case_files_is_known():
    table = (ROOT / "src/case/functions.c").read_text()
    theirs = set(re.findall(r'\{"(\w+)",', table)) - {"noise"}
    assert {"sin", "max"} <= theirs <= set(operations.FUNCTIONS)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("x > 0 or x < 0 AND x > 9", "x > 0 || x < 0 && x > 9"),
        ("np.sin(numpy.pi*x) + Math.Exp(math.pi)", "sin(pi*x) + exp(pi)"),
        ("arctan(x) + 2*arcsin(x) + 3*arccos(x)", "atan(x) + 2*asin(x) + 3*acos(x)"),
        ("np.arctan2(x, 2) + power(x, 3)", "atan2(x, 2) + x^3"),
        ("maximum(x, 1) + 2*np.minimum(x, 1)", "max(x, 1) + 2*min(x, 1)"),
        ("np.where(x > 0, 2, 3) + where(0, 20, 30)", "32"),
    ],
)
def test_pythons_spellings_are_accepted(text, same):
    assert value_of(text, x=0.3) == value_of(same, x=0.3)


def test_a_tracer_may_have_the_name_of_a_new_word():
    assert value_of("power(power, 2) + or*np or 0", power=3, np=-9, **{"or": 1}) == 0


@pytest.mark.parametrize(
    ("text", "cause", "mark"),
    [
        ("1 + presure", "Did you mean 'pressure'", "presure"),
        ("2*sqr(x)", "Did you mean 'sqrt'", "sqr"),
        ("2x", "a product needs a *", "x"),
        ("2 + x(1 + x)", "x is not a function", "x("),
        ("1 + sin x", "sin is a function", "sin"),
        ("sin((x)", "never closes", "(("),
        ("x + 1)", "closes nothing", ")"),
        ("x */ 2", "must come here", "/"),
        ("x + ", "ends too early", None),
        ("x ? 1", "test ? a : b", None),
        ("x : 1", "test ? a : b", ":"),
        ("1 + atan2(x)", "takes two arguments, not 1", "atan2"),
        ("(0,5)*x", "decimal point", ","),
        ("0 < x <= 1", "do not chain", "<="),
        ("x = 1", "== compares", "="),
        ("x % 2", "mod(a, b)", "%"),
        ("x − 1", "ASCII", "−"),
        ("x*1e999", "too large", "1e999"),
        ("__import__('os')", "no meaning", "'"),
        ("x.__class__", "no meaning", "."),
        ("np.load(x)", "no function 'load'", "np"),
    ],
)
def test_a_mistake_is_named_and_marked(text, cause, mark):
    with pytest.raises(aflux.InputError, match=re.escape(cause)) as refusal:
        value_of(text, x=1, pressure=1)
    _, shown, marked = str(refusal.value).split("\n")
    assert shown == "    " + text
    assert marked == " " * (4 + (text.index(mark) if mark else len(text))) + "^"


def test_huge_formulas_give_a_number_or_a_short_refusal():
    assert value_of("9^9^9^9") == np.inf
    assert value_of("+".join("1" * 8000)) == 8000
    assert value_of("1 + 1*abs(" * 100 + "0" + ")" * 100) == 100
    for text, cause in [
        ("(" * 101 + "1" + ")" * 101, "limit of 100"),
        ("-" * 9000 + "1", "too deeply"),
        ("^".join("1" * 8000), "too deeply"),
        ("abs(" * 100 + "0?1:" * 3000 + "1" + ")" * 100, "too deeply"),
        ("+".join("1" * 9000), "16,384 characters"),
        ("a" * 16000, "no variable"),
    ]:
        with pytest.raises(aflux.InputError, match=cause) as refusal:
            value_of(text)
        assert len(str(refusal.value)) < 300


def test_commas_outside_parentheses_separate_panels():
    assert formulas.split("a^2,2*b, max(a, (b)),") == ["a^2", "2*b", "max(a, (b))"]
    with pytest.raises(aflux.InputError, match="decimal point"):
        formulas.split("density - 0,5")


def test_a_formula_sees_the_state_and_the_place_and_leaves_solids_out(folder):
    frame = aflux.read_frame(folder)
    x, y, values = fields.lattice(frame, "Pressure/density^gamma + (vorticity < 9) + t*x*dy + y")
    x, y = np.meshgrid(x, y)
    exact = (2 + y) / (1 + x) ** (5 / 3) + 1 + 3 * x * 0.2 + y
    assert_allclose(values, np.where((x > 1.01) & (y < 0.39), np.nan, exact), 1e-13)


def test_a_mirrored_formula_is_that_of_the_mirrored_variables(folder):
    frame = mirroring.mirrored(aflux.read_frame(folder))
    _, y, values = fields.lattice(frame, "velocity_y^2 + 2*velocity_y + y")
    assert_allclose(values[:, 0], y**2 + 3 * y, atol=1e-14)


def test_an_animations_scale_takes_in_the_mirror_image(folder, monkeypatch):
    shown = []
    monkeypatch.setattr(plot, "write_movie", lambda pictures, *_: shown.extend(pictures))
    plot.run_command([str(folder), "--animate", "--mirror", "-v", "velocity_y + t + 5"])
    assert_allclose([figure.axes[0].images[0].get_clim() for figure in shown], [(4, 9)] * 2)


@pytest.mark.parametrize(
    ("text", "limits", "colours", "title"),
    [
        ("velocity_x + 0.5", (-1.5, 1.5), "RdBu_r", "velocity_x + 0.5"),
        ("log2(density/2)", (-1, np.log2(1.5)), "magma", "log2(density/2)"),
        ("velocity_x", (-1, 1), "RdBu_r", "velocity x"),
        ("1/sqrt(x - 1)", (1, 10**0.5), "magma", "1/sqrt(x - 1)\n(110 undefined and 11 infinite"),
    ],
)
def test_a_map_of_a_formula_has_a_fitting_scale_and_title(folder, text, limits, colours, title):
    axes = drawn(drawing.draw_map, aflux.read_frame(folder), text)
    assert_allclose(axes.images[0].get_clim(), limits)
    assert axes.images[0].get_cmap().name == colours
    assert axes.get_title("left").startswith(title)


def test_formulas_of_tables_leave_gaps_where_a_column_has_no_value(folder):
    history, probes = aflux.read_history(folder), aflux.read_probes(folder)
    (line,) = drawn(series.draw_history, history, "force_x > 9 ? 0 : 2*force_x/mass + t").lines
    assert_array_equal(line.get_ydata(), [np.nan, 4])
    (line,) = drawn(series.draw_history, history, "mass/dt").lines
    assert_array_equal(line.get_xydata(), [[1, 4]])
    lines = drawn(series.draw_probes, probes, "pressure/density").lines
    assert [line.get_label() for line in lines] == ["a", "a b"]
    assert_array_equal([line.get_ydata() for line in lines], [[2, 3], [0.5, np.nan]])


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize(
    "kind", ["map", "contours", "schlieren", "cut", "cut --line 0 0 2 1", "history", "probes"]
)
def test_every_kind_draws_what_is_finite_and_refuses_nothing_finite(folder, tmp_path, kind):
    kind, *options = kind.split()
    words = [kind, str(folder), *options, "--dpi", "30", "-o", str(tmp_path / "a.png"), "-v"]
    plot.run_command([*words, "-1/t" if kind in ("history", "probes") else "-log(x - 1)"])
    assert np.asarray(Image.open(tmp_path / "a.png").convert("L")).std() > 5
    with pytest.raises(aflux.InputError, match="no finite value"):
        plot.run_command([*words, "9^9^9^9"])


def test_a_logarithmic_scale_takes_underflow_but_needs_a_positive_value(folder, tmp_path):
    words = [str(folder), "--log", "--dpi", "30", "-o", str(tmp_path / "a.png"), "-v"]
    plot.run_command(["contours", *words, "exp(-740*x)"])
    assert (tmp_path / "a.png").exists()
    with pytest.raises(aflux.InputError, match="-mass has no positive value"):
        plot.run_command(["history", *words, "-mass"])


def test_default_file_names_are_safe_and_distinct(folder):
    texts = ["x+y", "x-y", "x/y", "x,y", "x+" * 999 + "1", "x+" * 999 + "2", "density," * 50]
    paths = [plot.default_output(plot.parse([str(folder), "-v", text]), ".png") for text in texts]
    assert len(set(paths)) == len(texts)
    assert all(re.fullmatch(r"map_\w{1,60}\.png", str(path.relative_to(folder))) for path in paths)
