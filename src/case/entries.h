/* The `key = value` entries of a case, from its file and the overrides, still as text. */
#ifndef AF_CASE_ENTRIES_H
#define AF_CASE_ENTRIES_H

#include "case/keys.h"

/* Where an entry came from, if not from a line of the file. */
enum { AF_FROM_OVERRIDE = 0, AF_FROM_DEFAULT = -1 };

enum { AF_MAX_ENTRIES = 512 };

typedef struct {
  const af_key *key;
  char name[AF_MAX_NAME];
  char *value;
  int line;
  const char *remark; /* NULL, or a comment for the effective case */
} af_entry;

typedef struct {
  const char *source;
  int count;
  af_entry list[AF_MAX_ENTRIES];
} af_entries;

/* Parses the text, and applies each section.key=value. One with no value removes the entry, even a
 * line that would be refused. */
af_status af_entries_read(af_entries *entries, const char *text, int override_count,
                          const char *const *overrides, af_error *error);

/* Adds an entry, or replaces the one of that name. */
af_status af_entries_set(af_entries *entries, const af_key *key, const char *name,
                         const char *value, int line, af_error *error);

/* NULL if there is none. */
af_entry *af_entries_find(af_entries *entries, const char *section, const char *name);

/* A case file of just these entries, in a regular form. The caller frees it. */
char *af_entries_text(const af_entries *entries);

void af_entries_clear(af_entries *entries);

/* Refuses the case, naming the file, the key and its line. The arguments may point into `error`. */
af_status af_refuse(af_entries *entries, const char *section, const char *name, af_error *error,
                    const char *format, ...) __attribute__((format(printf, 5, 6)));

#endif
