/* The second half of a stage, for an equation with a field. */
#include "sweep/transport.h"
#include "step/workspace.h"

/* What the kernel reads there of its neighbours. */
static int list_sheets(const af_stepper *stepper, double *state, af_sheet sheets[AF_MAX_SHEETS]) {
  const af_grid *grid = stepper->grid;
  const af_block *block = &stepper->workspace->block.view;
  const af_layout *layout = &block->transport_layout;
  const int dimensions = grid->dimensions;
  int count = 0;
  for (int d = 0; d < dimensions; d++) {
    const af_kind face = af_face_kind(d);
    sheets[count++] = af_sheet_of(layout, block->transport, af_mean_slot(d), face, false);
    for (int n = 0; n < dimensions - 1; n++) {
      sheets[count++] =
          af_sheet_of(layout, block->transport, af_correction_slot(dimensions, d, n), face, true);
      sheets[count++] =
          af_sheet_of(layout, block->transport, af_tangent_slot(dimensions, d, n), face, false);
    }
    for (int a = 0; a < d; a++)
      sheets[count++] = af_sheet_of(layout, block->transport, af_edge_slot(dimensions, a, d),
                                    face | af_face_kind(a), false);
    AF_EACH_KIND(kind, grid) {
      const int slot = (int)kind * grid->layout.components + grid->c->equation->field->first + d;
      if (af_on_border(kind, d) && kind != face)
        sheets[count++] = af_sheet_of(&grid->layout, state, slot, kind, false);
    }
  }
  for (unsigned rest = grid->axisymmetric ? grid->c->equation->swirling : 0; rest;
       rest &= rest - 1) {
    for (af_kind kind = AF_KIND_FACE_Y; kind <= af_node_kind(dimensions); kind++)
      sheets[count++] =
          af_sheet_of(&grid->layout, state,
                      (int)kind * grid->layout.components + __builtin_ctz(rest), kind, false);
  }
  return count;
}

void af_share_transport(const af_stepper *stepper, double *state) {
  af_sheet sheets[AF_MAX_SHEETS];
  af_share_sheets(stepper->grid, sheets, list_sheets(stepper, state, sheets));
}

af_traffic af_stepper_traffic(const af_stepper *stepper) {
  const af_grid *grid = stepper->grid;
  af_traffic sent = {0, 0};
  af_sheet sheets[AF_MAX_SHEETS];
  if (grid->c->equation->field)
    sent = af_sheet_traffic(grid, sheets, list_sheets(stepper, stepper->state, sheets));
  const int stages = stepper->workspace->method.stages;
  return (af_traffic){stages * (sent.messages + grid->messages_per_exchange),
                      stages * (sent.bytes + grid->bytes_per_exchange)};
}
