/* aflux run and aflux resume. */
#ifndef AF_CLI_RUN_H
#define AF_CLI_RUN_H

#include "job/commands.h"

af_status af_command_run(const af_arguments *arguments, af_error *error);
af_status af_command_resume(const af_arguments *arguments, af_error *error);

#endif
