"""What takes dask, or a newer xarray than Debian's. test_pip.py runs this in its environment."""

import pytest
import xarray
from numpy.testing import assert_allclose

import aflux
from grids import KINDS, centres


@pytest.fixture(scope="module")
def stretched(module_run):
    return module_run(*KINDS["stretched"], "output.limiters=true")


def test_dask_sums_a_run_frame_by_frame_in_other_processes(stretched):
    data = aflux.open_run(stretched.directory, chunks={})
    assert data.density.chunks == ((1,) * 5, (10,), (23,))
    mass = (data.density * data.volume).sum(["y", "x"])
    expected = stretched.history["mass"][data.step.values]
    assert_allclose(mass.compute(scheduler="processes", num_workers=2), expected, rtol=1e-13)


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_in_a_tree_each_group_has_its_coordinates(stretched, engine):
    x, y = centres("stretched")
    with xarray.open_datatree(stretched.last.path, engine=engine) as tree:
        assert_allclose(tree["average"].density.x_centre, x, rtol=1e-14)
        assert_allclose(tree["face_x"].density.y_centre, y, rtol=1e-14)
        assert_allclose(tree["face_y"].density.y, stretched.last.y, rtol=0)
        assert_allclose(tree["node"].density.x, stretched.last.x, rtol=0)
        assert_allclose(tree["limiter"].flux_y.x_centre, x, rtol=1e-14)
