#include "job/resumed_case.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "job/solver.h"

/* These belong to one start of the program, not to the run. */
static const char *const forgotten[] = {"grid.ranks_x", "grid.ranks_y", "scheme.simd",
                                        "output.overwrite", NULL};

/* Any formula may use a defined name, so those are fixed too. */
static const char *const fixed_sections[] = {"problem", "grid",    "define",
                                             "initial", "tracers", NULL};

static const char *const regridded[] = {"grid.nx", "grid.ny", NULL};

/* A cursor on the `key = value` lines of an effective case. */
typedef struct {
  const char *next;
  const char *line;
  int length;
  char section[32], key[AF_MAX_NAME + 40];
} setting;

static bool advance(setting *s) {
  while (*s->next) {
    s->line = s->next;
    s->length = (int)strcspn(s->line, "\n");
    s->next += s->length + (s->line[s->length] == '\n');
    if (s->line[0] == '[') {
      (void)snprintf(s->section, sizeof s->section, "%.*s", s->length - 2, s->line + 1);
    } else if (s->length > 0 && s->line[0] != '#') {
      (void)snprintf(s->key, sizeof s->key, "%s.%.*s", s->section, (int)strcspn(s->line, " =\n"),
                     s->line);
      return true;
    }
  }
  return false;
}

static bool is_among(const char *name, const char *const *list) {
  while (*list && strcmp(*list, name) != 0)
    list++;
  return *list;
}

/* Turns the lines to forget into comments, so that the others keep their numbers. */
static void forget(char *text) {
  for (setting s = {.next = text}; advance(&s);) {
    if (is_among(s.key, forgotten)) text[s.line - text] = '#';
  }
}

static bool has_line(const char *text, const setting *wanted) {
  for (setting s = {.next = text}; advance(&s);) {
    if (strcmp(s.key, wanted->key) != 0) continue;
    return s.length == wanted->length && memcmp(s.line, wanted->line, s.length) == 0;
  }
  return false;
}

static af_status refuse_change(const af_case *c, const char *what, af_error *error) {
  return af_fail(
      error, AF_BAD_INPUT,
      "%s: cannot change %s on resuming: the equation, the domain, the defined names and "
      "the initial state stay those of the run; grid.nx and grid.ny may change",
      c->source, what);
}

static af_status keeps_fixed_lines(const af_case *one, const af_case *other, af_error *error) {
  for (setting s = {.next = one->text}; advance(&s);) {
    if (!is_among(s.section, fixed_sections) || is_among(s.key, forgotten)) continue;
    if (!is_among(s.key, regridded) && !has_line(other->text, &s))
      return refuse_change(one, s.key, error);
  }
  return AF_OK;
}

static af_status compare(const af_case *stored, const af_case *c, af_error *error) {
  for (int d = 0; d < 2; d++) {
    if (c->cells[d] % stored->cells[d] == 0 || stored->cells[d] % c->cells[d] == 0) continue;
    return af_fail(error, AF_BAD_INPUT,
                   "%s: cannot change %s from %d to %d on resuming: a grid is refined or coarsened "
                   "by a whole factor",
                   c->source, regridded[d], stored->cells[d], c->cells[d]);
  }
  AF_TRY(keeps_fixed_lines(c, stored, error));
  AF_TRY(keeps_fixed_lines(stored, c, error));
  if (memcmp(stored->periodic, c->periodic, sizeof c->periodic) == 0) return AF_OK;
  return refuse_change(c, "which sides are periodic", error);
}

static bool names(const char *text, const char *key) {
  for (setting s = {.next = text}; advance(&s);) {
    if (strcmp(s.key, key) == 0) return true;
  }
  return false;
}

/* Overrides that go before the user's. */
typedef struct {
  const char *words[5];
  int count;
} preamble;

static af_status override(const char *path, const char *text, const preamble *first,
                          const char *const *overrides, af_case **created, af_error *error) {
  const int count = af_count_overrides(overrides);
  const char **all = calloc(first->count + count, sizeof *all);
  if (!all) return af_fail(error, AF_FAILED, "out of memory");
  memcpy(all, first->words, first->count * sizeof *all);
  for (int n = 0; n < count; n++)
    all[first->count + n] = overrides[n];
  const af_status status = af_case_create(path, text, first->count + count, all, created, error);
  free(all);
  return status;
}

/* Unsets what the overrides take the meaning from. `asked` is the case that they give if the order
 * is 3 unless they name it, which suits every splitting. */
static void add_consequences(const af_case *stored, const af_case *asked, preamble *first) {
  if (asked->floor_kind != stored->floor_kind) first->words[first->count++] = "scheme.floor=";
  const bool keeps_fourth = stored->order == 4 && asked->splitting == AF_LLF;
  first->words[first->count++] = keeps_fourth ? "scheme.order=4" : "scheme.order=3";
  if (asked->order == 4 && stored->order == 3 && af_case_has_default_cfl(stored))
    first->words[first->count++] = "time.cfl=";
}

static af_status resumed(const char *path, const char *text, const af_case *stored,
                         const char *const *overrides, af_case **created, af_error *error) {
  const af_path folder = af_path_folder(path);
  /* A leading quote or tilde must not be taken for more than a character of the name. */
  const af_path here =
      af_path_of("output.directory=%s%s", strchr("\"'~", folder.text[0]) ? "./" : "", folder.text);
  preamble first = {{here.text, "scheme.order=3"}, af_has_third_order(stored->equation) ? 2 : 1};
  af_case *asked = NULL;
  AF_TRY(override(path, text, &first, overrides, &asked, error));
  add_consequences(stored, asked, &first);
  af_case_destroy(asked);
  AF_TRY(override(path, text, &first, overrides, created, error));
  return compare(stored, *created, error);
}

af_status af_resumed_case(const char *path, const char *stored_text, const char *const *overrides,
                          af_case **stored, af_case **created, af_error *error) {
  char *text = strdup(stored_text);
  if (!text) return af_fail(error, AF_FAILED, "out of memory");
  forget(text);
  /* Frames that name no order come from a release that had only the third. */
  const char *const third[] = {"scheme.order=3"};
  af_status status = af_case_create(path, text, !names(text, "scheme.order"), third, stored, error);
  if (status == AF_OK) status = resumed(path, text, *stored, overrides, created, error);
  free(text);
  return status;
}
