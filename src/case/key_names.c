/* Finding a key by its name, and listing them all. */
#include <string.h>

#include "base/error.h"
#include "case/keys.h"
#include "case/words.h"
#include "equations/list.h"

af_status af_check_section(const char *section, af_error *error) {
  af_suggestion suggestion = {.typed = section};
  for (const af_key *key = af_keys(); key->section; key++) {
    if (strcmp(section, key->section) == 0) return AF_OK;
    af_offer(&suggestion, key->section);
  }
  if (!suggestion.nearest) {
    return af_fail(error, AF_BAD_INPUT, "unknown section [%.80s]; aflux keys lists them", section);
  }
  return af_fail(error, AF_BAD_INPUT, "unknown section [%.80s]; did you mean [%s]?", section,
                 suggestion.nearest);
}

af_status af_refuse_key(const char *section, const char *name, const af_case *c, af_error *error) {
  af_suggestion suggestion = {.typed = name};
  for (int k = 0; c && k < c->components; k++)
    af_offer(&suggestion, af_primitive_name(c, k));
  for (const af_key *key = af_keys(); key->section; key++) {
    if (af_takes_any_name(key)) continue;
    if (strcmp(section, key->section) == 0) af_offer(&suggestion, key->name);
    /* That of a side is other physics than the same name elsewhere. */
    const bool is_of_side = key->type == AF_KEY_WALL || strcmp(key->section, "reservoir") == 0;
    if (is_of_side || strcmp(name, key->name) != 0) continue;
    return af_fail(error, AF_BAD_INPUT, "unknown key %s%s%s; did you mean %s in [%s]?", section,
                   *section ? "." : "", name, name, key->section);
  }
  if (!suggestion.nearest) {
    return af_fail(error, AF_BAD_INPUT, "unknown key %s.%.80s; aflux keys lists them", section,
                   name);
  }
  return af_fail(error, AF_BAD_INPUT, "unknown key %s.%.80s; did you mean %s.%s?", section, name,
                 section, suggestion.nearest);
}

af_status af_find_key(const char *section, const char *name, const af_key **key, af_error *error) {
  for (*key = af_keys(); (*key)->section; (*key)++) {
    if (strcmp(section, (*key)->section) != 0) continue;
    if (strcmp(name, (*key)->name) == 0) return AF_OK;
    if (!af_takes_any_name(*key)) continue;
    const int length = af_name_length(name);
    if (length > 0 && length < AF_MAX_NAME && !name[length]) return AF_OK;
    return af_fail(error, AF_BAD_INPUT,
                   "%s.%.80s: a name is up to %d letters, digits and underscores, with no digit "
                   "first",
                   section, name, AF_MAX_NAME - 1);
  }
  return af_refuse_key(section, name, NULL, error);
}

static bool takes(const af_equation *equation, const af_key *key) {
  return af_key_applies(key, equation) || (equation->in_3d && af_key_applies(key, equation->in_3d));
}

/* Names the equations that take a key, unless all do. A whole folder of them goes by one name. */
static void print_audience(FILE *stream, const af_key *key) {
  int takers = 0;
  for (int n = 0; n < AF_EQUATIONS; n++)
    takers += takes(af_equations[n], key);
  if (takers == AF_EQUATIONS) return;
  const char *last = NULL;
  for (int n = 0; n < AF_EQUATIONS; n++) {
    const af_equation *equation = af_equations[n];
    bool whole_family = true;
    for (int m = 0; m < AF_EQUATIONS; m++) {
      if (strcmp(af_equations[m]->family, equation->family) == 0)
        whole_family &= takes(af_equations[m], key);
    }
    const char *name = whole_family ? equation->family : equation->name;
    if (!takes(equation, key) || (last && strcmp(name, last) == 0)) continue;
    fprintf(stream, "%s%s%s", last ? ", " : " (", name,
            key->limits & AF_IF_3D || af_key_applies(key, equation) ? "" : " in 3D");
    last = name;
  }
  fputc(')', stream);
}

void af_case_print_keys(FILE *stream) {
  fprintf(stream, "%-28s  %-26s  %s\n", "Key", "Default", "Meaning");
  for (const af_key *key = af_keys(); key->section; key++) {
    if (key == af_keys() || strcmp(key->section, key[-1].section) != 0) fputc('\n', stream);
    const char *fallback = key->preset ? key->preset : key->otherwise;
    fprintf(stream, "%s.%-*s  %-26s  %s", key->section, 27 - (int)strlen(key->section), key->name,
            fallback ? fallback : "required", key->meaning);
    print_audience(stream, key);
    fputc('\n', stream);
  }
}
