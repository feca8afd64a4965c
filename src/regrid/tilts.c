#include "regrid/tilts.h"

/* A dented cell has no negative volume. */
static double tilt_between(double near, double far) {
  return near + far == 0 ? 0 : fmax(-1, fmin(1, (far - near) / (far + near)));
}

static af_tilt curved_tilt(const af_window *window, af_cell centre, int d) {
  const af_cell near = af_moved(centre, d, -1);
  const af_cell far = af_moved(centre, d, 1);
  af_tilt tilt = {.of_jacobian = tilt_between(af_window_jacobian(window, centre, near),
                                              af_window_jacobian(window, centre, far))};
  if (window->axisymmetric) {
    tilt.of_radius = tilt_between(af_window_position(window, near).of[AF_Y],
                                  af_window_position(window, far).of[AF_Y]);
  }
  return tilt;
}

af_tilt af_tilt_of(const af_window *window, af_cell cell, int d) {
  if (window->curved && d < window->dimensions) {
    for (int e = 0; e < window->dimensions; e++)
      cell.at[e] = 2 * cell.at[e] + 1;
    return curved_tilt(window, cell, d);
  }
  if (!window->axisymmetric || d != AF_Y) return (af_tilt){0, 0};
  const af_place centre = af_window_place(window, AF_KIND_AVERAGE, cell);
  return (af_tilt){.of_radius = 0.5 * centre.size[AF_Y] / centre.at[AF_Y]};
}
