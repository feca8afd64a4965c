"""Frames of curved grids in the reader, in xarray and in aflux-plot."""

import numpy as np
import pytest
from curved_cases import BALL, BEND, RING, WAKE
from numpy.testing import assert_allclose, assert_array_equal

import aflux
import runs
from aflux.analysis.coarsening import on_common_grid
from aflux.analysis.variables import evaluate
from aflux.commands import plot
from aflux.plotting import figures
from problems import section


@pytest.fixture(scope="module")
def made(module_run):
    cases = {"ring": RING, "ball": BALL, "bend": BEND, "wake": WAKE}
    found = {name: module_run(text) for name, text in cases.items()}
    return found | {"fine": module_run(RING, section("grid", nx=48, ny=18))}


@pytest.fixture
def draw(made, monkeypatch):
    """Runs aflux-plot, with those names for their folders, and returns its first panel."""
    shown = []
    monkeypatch.setattr(figures, "save", lambda figure, *_: shown.append(figure))

    def command(text):
        plot.run_command([str(made[w].directory) if w in made else w for w in text.split()])
        return shown[-1].axes[0]

    return command


def test_a_frame_has_its_places_and_volumes(made):
    frame = made["ring"].last
    assert (frame.is_curved, frame.cells, frame.z) == (True, (24, 6), None)
    assert_allclose(np.hypot(frame.x, frame.y)[:, 5], np.linspace(1, 2, 7))
    x, y = frame.positions("face_x")
    assert_allclose(frame.face_x["momentum_y"], 0.2 * x, atol=1e-14)
    x, y, pressure = frame.lattice("pressure", eta=1)
    assert_allclose([np.hypot(x, y), pressure - x / 4], 2)
    with pytest.raises(aflux.InputError, match="curved grid"):
        frame.edges  # noqa: B018
    with pytest.raises(aflux.InputError, match="follows xi, eta and not x"):
        frame.lattice("density", x=1)
    with pytest.raises(aflux.InputError, match="yt cannot hold"):
        frame.to_yt()


@pytest.mark.parametrize("name", ["ring", "ball", "bend"])
def test_sums_are_those_of_the_history_also_in_xarray(made, name):
    frame, energy = made[name].last, made[name].history["energy"][0]
    assert (frame.average["energy"] * frame.volumes).sum() == pytest.approx(energy, rel=1e-13)
    data = aflux.open_run(made[name].directory).isel(time=0)
    assert float((data.energy * data.volume).sum()) == pytest.approx(energy, rel=1e-13)
    assert data.density.dims[-2:] == ("eta", "xi")
    assert_array_equal(data.y, frame.positions()[1])
    assert_array_equal(data.x_node.isel(xi_edge=-1), frame.x[..., -1])


@pytest.mark.parametrize("name", ["ring", "bend"])
def test_derivatives_follow_the_chain_rule(made, name):
    vorticity = made[name].last.lattice("vorticity")[-1]
    assert_allclose(vorticity, 0.4, rtol=0.03)
    assert_allclose(vorticity[(np.s_[::2],) * vorticity.ndim], 0.4, rtol=1e-12)


def test_formulas_see_both_kinds_of_coordinate(made, run):
    frame = made["ring"].last
    whole = frame.box_through({})
    assert_allclose(evaluate(frame, "y - (1 + eta)*sin(2*pi*xi)", whole), 0, atol=1e-14)
    solver = run(RING, {"initial.density": "dx"}).last
    assert_allclose(evaluate(solver, "dx", whole)[::2, ::2], solver.node["density"], rtol=0.07)


@pytest.mark.parametrize("name", ["ring", "ball", "bend", "wake"])
def test_every_place_of_the_lattice_is_found_again(made, name):
    frame = made[name].last
    *position, values = frame.lattice("energy")
    assert_allclose(frame.interpolate("energy", *position), values, rtol=1e-8)
    assert np.isnan(frame.interpolate("energy", *[0.01] * frame.dimensions))


def test_a_position_is_found_in_a_thin_bent_cell(run):
    radius = "(1 + 1e-4*eta)"
    grid = section("grid", x=f"{radius}*cos(2*pi*xi)", y=f"{radius}*sin(2*pi*xi)", nx=96)
    frame = run(RING, grid).last
    angle = np.linspace(0, 7, 50)
    places = frame.locate((1 + 0.4e-4) * np.array([np.cos(angle), np.sin(angle)]))
    assert_allclose(places[1], 0.4 * 12, atol=0.02)


def test_a_map_covers_the_ring_without_a_gap(draw):
    corners = draw("ring -v dye").collections[0].get_coordinates()
    assert_allclose(corners[:, 0], corners[:, -1], atol=1e-14)
    assert_allclose(np.hypot(*corners[[0, -1]].T), np.tile([1, 2], (50, 1)), rtol=3e-3)


def test_the_usual_view_is_near_the_body_and_a_mirror_reverses_the_flow(draw):
    axes = draw("ball --mirror -v velocity_y")
    assert_allclose([axes.get_xlim(), axes.get_ylim()], [[-2.4, 2.4]] * 2)
    upper, lower = axes.collections
    assert_array_equal(lower.get_array(), -upper.get_array())
    assert_array_equal(lower.get_coordinates(), upper.get_coordinates() * [1, -1])
    assert_allclose(draw("ball --whole").get_xlim(), [-30, 30])
    assert draw("contours ball -v y --window 0 1 2 3").get_ylim() == (2, 3)


def test_grids_are_drawn_alone_and_over_other_pictures(draw):
    assert len(draw("grid ring").collections[0].get_segments()) == 25 + 7
    assert len(draw("limiters ring -v flux_x --grid").collections[1].get_segments()) == 25 + 7
    x = draw("grid wake").lines[2].get_xdata()  # the bottom, without its joined part
    assert np.isfinite(x).sum() == 17


def test_schlieren_is_even_where_the_true_gradient_is(draw):
    for words in ("ring", "bend", "bend --eta 0.5"):
        shades = draw(f"schlieren {words} -v x+2*y").collections[0].get_array()
        assert_allclose(np.asarray(shades), np.exp(-15), rtol=1e-9)


def test_a_surface_in_3d_is_seen_along_a_coordinate_if_it_can_be(draw):
    axes = draw("bend --zeta 1")
    assert (axes.get_xlabel(), axes.get_title("left")) == ("x", "density at zeta = 1")
    assert draw("bend --xi 0").get_ylabel() == "z"
    assert draw("bend --slice eta").get_ylabel() == "zeta"


def test_cuts_are_straight_or_follow_the_grid(draw):
    x, values = draw("cut ring --y 0.5 -v x").lines[0].get_data()
    inside = np.isfinite(values)
    assert_allclose(values[inside], x[inside], atol=5e-3)
    assert_allclose([abs(x[inside]).min(), x[inside].max()], np.sqrt([0.75, 3.75]), atol=1e-3)
    arc, values = draw("cut ring --xi 0.25 -v y").lines[0].get_data()
    assert_allclose(values, 1 + arc)
    way, values = draw("cut bend --line 1.1 0.3 0.2 0.5 1.5 0.9 -v z").lines[0].get_data()
    assert_allclose(values, 0.2 + 0.7 * way / way[-1], atol=1e-3)


def test_a_difference_is_taken_on_the_coarser_grid(made, draw):
    fine, coarse = on_common_grid(made["fine"].last, made["ring"].last)
    assert_allclose(fine.lattice("pressure"), coarse.lattice("pressure"), atol=1e-4)
    mass = made["fine"].history["tracer_dye"][0]
    assert (fine.average["tracer_dye"] * fine.volumes).sum() == pytest.approx(mass, rel=1e-13)
    assert abs(draw("fine ring --difference -v dye").collections[0].get_array()).max() < 1e-4
    assert np.nanmax(abs(draw("cut ring fine --difference --x 0 -v y").lines[0].get_ydata())) == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("ring --mirror", "nothing to mirror it in"),
        ("ring ball --difference", "nodes of their curved grids differ"),
        ("bend --z 0.5", "follows xi, eta, zeta and not z"),
        ("bend --integral z", "--integral is for a straight grid"),
        ("cut ring --x 3", "misses the grid"),
        ("cut ring --x 1 --eta 0", "along x, y or along xi, eta"),
        ("cut ring --eta 2", "eta = 2 is outside"),
    ],
)
def test_what_has_no_meaning_is_refused(draw, words, message):
    with pytest.raises(aflux.InputError, match=message):
        draw(words)


def test_a_steady_run_is_drawn_against_its_steps(run, draw):
    folder = run("cylinder", section("grid", nx=16, ny=8), "time.max_steps=5").directory
    assert draw(f"history {folder} -v bottom_momentum_x").get_xlabel() == "step"
    assert draw(str(folder)).figure.texts[0].get_text().endswith("step 5")


@pytest.mark.long
@pytest.mark.parametrize("text", [RING, BEND], ids=["2d", "3d"])
def test_paraview_finds_the_nodes(run, monkeypatch, text):
    monkeypatch.setattr(runs, "PARAVIEW", runs.PARAVIEW.replace('"solid"', '"volume"'))
    result = run(text, "time.end=0.01")
    seen, frame = runs.seen_by_paraview(run, result.directory, 0.01), result.last
    nodes = [*frame.positions("node"), 0 * frame.x][:3]
    for reader in ("XDMFReader", "Xdmf3ReaderS", "Xdmf3ReaderT"):
        assert_array_equal(seen[f"{reader} points"].T, np.reshape(nodes, (3, -1)))
        assert_array_equal(seen[f"{reader} pressure"], frame.average["pressure"].ravel())
        assert_array_equal(seen[f"{reader} volume"], frame.volumes.ravel())
        assert_array_equal(seen[f"{reader} node"], frame.node["density"].ravel())
