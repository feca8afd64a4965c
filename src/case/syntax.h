/* Formulas as people write them, turned into what muparser reads. */
#ifndef AF_CASE_SYNTAX_H
#define AF_CASE_SYNTAX_H

#include "aflux.h"

/* Rewrites `text` in place, so that positions stay those of `written`. Refuses what muparser would
 * misread, such as an assignment or a decimal comma. */
af_status af_normalise_formula(const char *written, char *text, af_error *error);

/* Moves `*at` to the next name of a normalised formula and gives its length, or 0 at the end. */
int af_next_name(const char *text, int *at);

/* For a name that other languages have, what to write instead; else NULL. */
const char *af_hint_for_name(const char *name);

/* Fails with the cause, and below it the formula with a mark at position `at`. */
af_status af_fail_at(const char *written, int at, af_error *error, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#endif
