/* The root attributes of a frame. */
#ifndef AF_IO_FRAME_HEADER_H
#define AF_IO_FRAME_HEADER_H

#include "io/hdf5_access.h"
#include "physics/choices.h"

enum { AF_NEWEST_FORMAT = 2 };

typedef struct {
  int64_t step, repeated_steps;
  double time, bounds[2];
  int64_t tracers;
  double tracer_bounds[AF_MAX_TRACERS][2];
  double dt, residual, limited_share; /* of the step that led here */
  bool is_constrained;                /* it has a field, and that has no divergence */
  double added;                       /* as the clock has it */
  af_groups tracer_groups;
  char *case_text; /* with its tables, as base/stored_text.h has it */
} af_frame_header;

bool af_header_write(hid_t file, int64_t format, const af_frame_header *header);

/* A frame's case_text alone, or NULL. The caller frees it. */
char *af_header_case(hid_t file);

/* AF_FAILED means damage, and AF_BAD_INPUT a newer format. After AF_OK, free the case's text. */
af_status af_header_read(hid_t file, const char *path, af_frame_header *header, af_error *error);

#endif
