/* The effective cases that frames hold, and what differs between two of them. Nothing here is
 * collective. */
#ifndef AF_JOB_STORED_CASE_H
#define AF_JOB_STORED_CASE_H

#include "case/case.h"

/* The text of a frame's case, without the keys that belong to one start. The caller frees it. */
char *af_lasting_text(const char *stored_text);

/* Parses that, so that frames of any release give the same text for the same run. */
af_status af_stored_case(const char *path, const char *lasting_text, af_case **stored,
                         af_error *error);

/* Both steps, from a file. NULL if that fails. */
af_case *af_case_of_frame(const char *path);

typedef struct {
  char text[AF_MAX_NAME + 40];
} af_key_name;

/* The first key of the equation, the domain, the defined names or the initial state that differs,
 * or an empty name. The numbers of cells do not count. */
af_key_name af_changed_problem(const af_case *one, const af_case *other);

/* The same for all keys that shape the flow, which limits, output and measures do not. */
af_key_name af_changed_settings(const af_case *one, const af_case *other);

/* Whether both have the key, with values that differ in blanks and letter case at most. */
bool af_have_same_value(const af_case *one, const af_case *other, const char *key);

#endif
