/* Places and shapes, as messages give them. */
#include <string.h>

#include "case/case.h"

af_phrase af_place_in_words(const af_case *c, const af_place *place) {
  af_phrase words = {""};
  for (int d = 0; d < c->dimensions; d++) {
    const size_t used = strlen(words.text);
    (void)snprintf(words.text + used, sizeof words.text - used, "%s%c = %.9g", d ? ", " : "",
                   'x' + d, place->at[d]);
  }
  return words;
}

af_phrase af_shape_in_words(int dimensions, const int counts[AF_AXES]) {
  af_phrase words = {""};
  for (int d = 0; d < dimensions; d++) {
    const size_t used = strlen(words.text);
    (void)snprintf(words.text + used, sizeof words.text - used, "%s%d", d ? " x " : "", counts[d]);
  }
  return words;
}

af_phrase af_cells_in_words(int dimensions, const int cells[AF_AXES]) {
  af_phrase words = af_shape_in_words(dimensions, cells);
  const size_t used = strlen(words.text);
  (void)snprintf(words.text + used, sizeof words.text - used, " cells (grid.nx, grid.ny%s)",
                 dimensions == 3 ? ", grid.nz" : "");
  return words;
}

af_phrase af_plenum_key(const af_case *c, af_place_formula formula) {
  const af_equation *equation = c->equation;
  af_phrase words;
  if (formula >= AF_FORMULA_RESERVOIR_X && formula <= AF_FORMULA_RESERVOIR_Z) {
    (void)snprintf(words.text, sizeof words.text, "reservoir.direction_%c",
                   'x' + formula - AF_FORMULA_RESERVOIR_X);
    return words;
  }
  (void)snprintf(
      words.text, sizeof words.text, "%s.%s", formula == AF_FORMULA_EXIT ? "exit" : "reservoir",
      formula == AF_FORMULA_RESERVOIR_DERIVED ? equation->derived
                                              : equation->variables[equation->support].primitive);
  return words;
}
