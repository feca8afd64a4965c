/* The commands that need MPI. All ranks call them; only rank 0 prints. */
#ifndef AF_CLI_COMMANDS_H
#define AF_CLI_COMMANDS_H

#include "aflux.h"

enum { AF_ANY_RANKS = -1 };

typedef struct {
  const char *path;             /* of the case, frame or folder */
  const char *const *overrides; /* ends with NULL */
  int planned_ranks;            /* of --ranks, or 0 */
  bool speaks;                  /* this is rank 0 */
} af_arguments;

af_status af_command_run(const af_arguments *arguments, af_error *error);
af_status af_command_resume(const af_arguments *arguments, af_error *error);
af_status af_command_check(const af_arguments *arguments, af_error *error);
af_status af_command_bench(const af_arguments *arguments, af_error *error);

#endif
