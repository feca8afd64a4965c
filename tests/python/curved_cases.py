"""Small cases on curved grids, for the tests of the readers and the pictures."""

from problems import case, section, sides

AT_START = {"time.end": 0}
# Turns as a solid, so its vorticity is 0.4 and its momentum linear in the position.
TURNING = section("initial", density=1, velocity_x="-0.2*y", velocity_y="0.2*x", pressure="2 + x/4")

RING = case(
    section("grid", nx=24, ny=6, x="(1 + eta)*cos(2*pi*xi)", y="(1 + eta)*sin(2*pi*xi)"),
    sides("periodic", "periodic", "wall", "inflow"),
    TURNING,
    {"tracers.dye": "0.5 + x/8", "output.limiters": "true"},
    AT_START,
)
# Half of the gas round a ball of radius 1, out to 30. The left and right sides are the axis.
BALL = case(
    section("grid", nx=12, ny=12, x="30^eta*cos(pi*xi)", y="30^eta*sin(pi*xi)"),
    sides("wall", "wall", "wall", "inflow"),
    section("initial", density=1, velocity_y="0.01*y", pressure=1),
    {"problem.geometry": "axisymmetric"},
    AT_START,
)
BEND = case(
    section("grid", nx=10, ny=6, nz=4, z="zeta*(1 + 0.2*xi*eta)"),
    section("grid", x="(1 + eta)*cos(1.5*xi)", y="(1 + eta)*sin(1.5*xi)"),
    sides("inflow") | section("boundary", back="inflow", front="inflow"),
    TURNING,
    AT_START,
)
# A C-grid: the bottom is a parabola's mirrored halves, which meet from |along| = 1 on.
WAKE = case(
    section("define", along="4*xi - 2", up="eta + 0.2*max(1 - along^2, 0)"),
    section("grid", nx=16, ny=6, x="along^2 - up^2", y="2*along*up"),
    sides("inflow", "inflow", "wall", "inflow"),
    section("initial", density=1, velocity_x=0.3, pressure=1),
    AT_START,
)
