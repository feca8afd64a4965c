/* What a user's initial.file holds, found on one rank without reading the state. */
#ifndef AF_IO_INITIAL_CHECK_H
#define AF_IO_INITIAL_CHECK_H

#include "case/case.h"
#include "io/array_view.h"
#include "io/packing.h"

typedef struct {
  char path[2 * AF_MAX_NAME]; /* empty if there is none */
  af_array_view view;
  af_packing packing;
} af_found_dataset;

typedef struct {
  bool primitive; /* the form that gives the state */
  bool is_frame;
  double gamma; /* by which the file's two forms must agree */
  af_found_dataset used[AF_MAX_COMPONENTS];
  af_found_dataset other_form[AF_MAX_VARIABLES];
  af_found_dataset positions[AF_AXES]; /* only for a curved grid */
  bool are_of_nodes[AF_AXES];          /* or else of the centres */
} af_file_contents;

af_status af_inspect_initial_file(const af_case *c, af_file_contents *found, af_warnings *warnings,
                                  af_error *error);

#endif
