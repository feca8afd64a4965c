/* Readies a program for a kernel: which values go in which row, and which are remembered. */
#ifndef AF_CASE_LAYOUT_H
#define AF_CASE_LAYOUT_H

#include "base/program.h"

/* Up to `most_memos` costly values that depend on the place alone get memos, numbered from
 * `first_memo`. Returns false if memory ran out. */
bool af_lay_out(af_program *program, int first_memo, int most_memos);

#endif
