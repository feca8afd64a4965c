#include "job/stored_case.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/stored_text.h"
#include "io/frame.h"

/* These belong to one start of the program, not to the run. */
static const char *const forgotten[] = {"grid.ranks_x", "grid.ranks_y",     "grid.ranks_z",
                                        "scheme.simd",  "output.overwrite", NULL};

/* Any formula may use a defined name, so those are fixed too. */
static const char *const fixed_sections[] = {"problem", "grid",    "define",
                                             "initial", "tracers", NULL};

static const char *const regridded[] = {"grid.nx", "grid.ny", "grid.nz", "grid.file", NULL};
/* A table counts by its rows, wherever its file is. */
static const char *const watching_sections[] = {"output", "probes", "integrals",
                                                "exact",  "tables", NULL};
static const char *const limits[] = {"time.end", "time.max_steps", "time.steady_tolerance",
                                     "time.wall_limit", NULL};

/* A cursor on the `key = value` lines of an effective case. */
typedef struct {
  const char *next;
  const char *line;
  int length;
  char section[32];
  af_key_name key;
} setting;

static bool advance(setting *s) {
  while (*s->next && *s->next != AF_TABLE_MARK) {
    s->line = s->next;
    s->length = (int)strcspn(s->line, "\n");
    s->next += s->length + (s->line[s->length] == '\n');
    if (s->line[0] == '[') {
      (void)snprintf(s->section, sizeof s->section, "%.*s", s->length - 2, s->line + 1);
    } else if (s->length > 0 && s->line[0] != '#') {
      (void)snprintf(s->key.text, sizeof s->key.text, "%s.%.*s", s->section,
                     (int)strcspn(s->line, " =\n"), s->line);
      return true;
    }
  }
  return false;
}

static bool find(const char *text, const char *key, setting *found) {
  for (*found = (setting){.next = text}; advance(found);) {
    if (strcmp(found->key.text, key) == 0) return true;
  }
  return false;
}

static bool is_among(const char *name, const char *const *list) {
  while (*list && strcmp(*list, name) != 0)
    list++;
  return *list;
}

/* The lines to forget become comments, so that the others keep their numbers. */
char *af_lasting_text(const char *stored_text) {
  char *text = strdup(stored_text);
  for (setting s = {.next = text}; text && advance(&s);) {
    if (is_among(s.key.text, forgotten)) text[s.line - text] = '#';
  }
  return text;
}

af_status af_stored_case(const char *path, const char *lasting_text, af_case **stored,
                         af_error *error) {
  /* Frames that name no order come from a release that had only the third. */
  const char *const third[] = {"scheme.order=3"};
  const bool names_order = find(lasting_text, "scheme.order", &(setting){0});
  return af_case_create(path, lasting_text, !names_order, third, stored, error);
}

af_case *af_case_of_frame(const char *path) {
  af_frame_header header;
  af_error ignored;
  if (af_frame_peek(path, &header, &ignored) != AF_OK) return NULL;
  char *text = af_lasting_text(header.case_text);
  af_case *stored = NULL;
  if (text) (void)af_stored_case(path, text, &stored, &ignored);
  free(text);
  free(header.case_text);
  return stored;
}

typedef bool selection(const setting *s);

static af_key_name first_lacking(const af_case *having, const af_case *lacking, selection *counts) {
  for (setting s = {.next = having->text}, twin; advance(&s);) {
    if (is_among(s.key.text, forgotten) || !counts(&s)) continue;
    if (!find(lacking->text, s.key.text, &twin) || twin.length != s.length ||
        memcmp(twin.line, s.line, s.length) != 0)
      return s.key;
  }
  return (af_key_name){""};
}

static af_key_name first_change(const af_case *one, const af_case *other, selection *counts) {
  af_key_name key = first_lacking(one, other, counts);
  const char *table = af_changed_table(one, other);
  if (table) (void)snprintf(key.text, sizeof key.text, "tables.%s", table);
  return *key.text ? key : first_lacking(other, one, counts);
}

static bool is_of_problem(const setting *s) {
  return is_among(s->section, fixed_sections) && !is_among(s->key.text, regridded);
}

static bool shapes_flow(const setting *s) {
  return !is_among(s->section, watching_sections) && !is_among(s->key.text, limits);
}

af_key_name af_changed_problem(const af_case *one, const af_case *other) {
  return first_change(one, other, is_of_problem);
}

af_key_name af_changed_settings(const af_case *one, const af_case *other) {
  return first_change(one, other, shapes_flow);
}

bool af_have_same_value(const af_case *one, const af_case *other, const char *key) {
  setting first, second;
  if (!find(one->text, key, &first) || !find(other->text, key, &second)) return false;
  for (const char *a = first.line, *b = second.line;; a++, b++) {
    a += strspn(a, " ");
    b += strspn(b, " ");
    if (strncasecmp(a, b, 1) != 0) return false;
    if (*a == '\n' || !*a) return true;
  }
}
