#include "base/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void af_warn(af_warnings *warnings, const char *format, ...) {
  if (warnings->count == AF_MAX_WARNINGS) return;
  af_error *added = &warnings->list[warnings->count];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(added->message, sizeof added->message, format, arguments);
  va_end(arguments);
  for (const af_error *earlier = warnings->list; earlier < added; earlier++) {
    if (strcmp(earlier->message, added->message) == 0) return;
  }
  warnings->count++;
}

void af_share_warnings(MPI_Comm comm, af_warnings *warnings) {
  MPI_Bcast(warnings, sizeof *warnings, MPI_BYTE, 0, comm);
}
