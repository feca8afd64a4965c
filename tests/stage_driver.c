/* Runs one forward Euler stage of the kernel on given data, for comparison with a transcription.
 *
 *   stage_driver CASE.ini INPUT OUTPUT DT [section.key=value ...]
 *
 * INPUT and OUTPUT hold raw doubles: each kind in the order of af_kind, as [component][k][j][i]
 * in the shape of a frame's dataset. The far edge of a periodic axis is ignored in INPUT and zero
 * in OUTPUT. With output.limiters, OUTPUT goes on with the blending coefficients in the same way,
 * as three components: point, flux and sensor. A scalar law's bounds are the range of INPUT. The
 * program prints whether it wrote an inadmissible value. */
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "step/workspace.h"

static af_status transfer(const char *path, const char *mode, const af_grid *grid,
                          const af_layout *layout, double *array, af_error *error) {
  FILE *file = fopen(path, mode);
  if (!file) return af_fail(error, AF_FAILED, "cannot open %s", path);
  bool whole = true;
  for (int field = 0; field < af_kinds(grid->dimensions) * layout->components; field++) {
    const af_kind kind = (af_kind)(field / layout->components);
    const af_box extent = af_extent_box(grid, kind);
    AF_EACH_CELL(cell, extent) {
      double *place = array + af_index(layout, kind, field % layout->components, cell);
      if (mode[0] == 'r') {
        whole &= fread(place, sizeof *place, 1, file) == 1;
        continue;
      }
      const bool owned = af_box_holds(af_owned_box(grid, kind), cell);
      whole &= fwrite(owned ? place : &(double){0}, sizeof *place, 1, file) == 1;
    }
  }
  return fclose(file) == 0 && whole ? AF_OK : af_fail(error, AF_FAILED, "%s is cut short", path);
}

static af_status run_stage(af_stepper *stepper, char **words, af_error *error) {
  const af_grid *grid = stepper->grid;
  const af_workspace *w = stepper->workspace;
  AF_TRY(transfer(words[2], "rb", grid, &grid->layout, stepper->state, error));
  AF_TRY(af_stepper_start(stepper, error));
  const af_stage stage = {.input = stepper->state,
                          .base = stepper->state,
                          .output = stepper->scratch,
                          .dt = strtod(words[4], NULL),
                          .weight = 1,
                          .output_time = strtod(words[4], NULL),
                          .blends = stepper->blends,
                          .blend_layout = stepper->blend_layout};
  const af_findings found = w->kernel->run(&w->scheme, &w->block.view, &stage, w->kernel_rows);
  printf("faulty %d\n", found.faulty);
  AF_TRY(transfer(words[3], "wb", grid, &grid->layout, stepper->scratch, error));
  if (!stepper->blends) return AF_OK;
  return transfer(words[3], "ab", grid, &stepper->blend_layout, stepper->blends, error);
}

int main(int count, char **words) {
  enum { FIXED_WORDS = 5 };
  if (count < FIXED_WORDS) return AF_BAD_INPUT;
  MPI_Init(NULL, NULL);
  af_error error;
  char *text = NULL;
  af_case *c = NULL;
  af_stepper *stepper = NULL;
  af_status status = af_read_text(words[1], "case file", &text, &error);
  if (status == AF_OK) {
    status = af_case_create(words[1], text, count - FIXED_WORDS,
                            (const char *const *)words + FIXED_WORDS, &c, &error);
  }
  if (status == AF_OK) status = af_stepper_create(MPI_COMM_SELF, c, &stepper, &error);
  if (status == AF_OK) status = run_stage(stepper, words, &error);
  if (status != AF_OK) (void)fprintf(stderr, "%s\n", error.message);
  af_stepper_destroy(stepper);
  af_case_destroy(c);
  free(text);
  MPI_Finalize();
  return (int)status;
}
