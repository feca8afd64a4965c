#include "case/entries.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "case/words.h"

af_entry *af_entries_find(af_entries *entries, const char *section, const char *name) {
  for (int n = 0; n < entries->count; n++) {
    af_entry *entry = &entries->list[n];
    if (strcmp(entry->key->section, section) == 0 && strcmp(entry->name, name) == 0) return entry;
  }
  return NULL;
}

af_status af_entries_set(af_entries *entries, const af_key *key, const char *name,
                         const char *value, int line, af_error *error) {
  af_entry *entry = af_entries_find(entries, key->section, name);
  if (!entry && entries->count == AF_MAX_ENTRIES) {
    return af_fail(error, AF_BAD_INPUT, "the case is past the limit of %d keys", AF_MAX_ENTRIES);
  }
  char *copy = strdup(value);
  if (!copy) return af_fail(error, AF_FAILED, "out of memory");
  if (!entry) {
    entry = &entries->list[entries->count++];
    *entry = (af_entry){.key = key};
    (void)snprintf(entry->name, sizeof entry->name, "%s", name);
  }
  free(entry->value);
  entry->value = copy;
  entry->line = line;
  return AF_OK;
}

void af_entries_clear(af_entries *entries) {
  for (int n = 0; n < entries->count; n++)
    free(entries->list[n].value);
  entries->count = 0;
}

static void print_value(FILE *stream, const char *value) {
  const bool is_plain =
      !strpbrk(value, "#;\"'") && !af_is_blank(*value) && !af_is_blank(value[strlen(value) - 1]);
  if (!is_plain) fputc('"', stream);
  for (const char *c = value; *c; c++) {
    if (*c == '"') fputc('"', stream);
    fputc(*c, stream);
  }
  if (!is_plain) fputc('"', stream);
}

char *af_entries_text(const af_entries *entries) {
  char *text = NULL;
  size_t size = 0;
  FILE *stream = open_memstream(&text, &size);
  if (!stream) return NULL;
  const char *section = "";
  for (const af_key *key = af_keys(); key->section; key++) {
    for (const af_entry *entry = entries->list; entry < entries->list + entries->count; entry++) {
      if (entry->key != key) continue;
      if (strcmp(section, key->section) != 0) {
        fprintf(stream, "%s[%s]\n", *section ? "\n" : "", key->section);
      }
      section = key->section;
      fprintf(stream, "%s = ", entry->name);
      print_value(stream, entry->value);
      if (entry->remark) fprintf(stream, "  # %s", entry->remark);
      fputc('\n', stream);
    }
  }
  if (fclose(stream) == 0) return text;
  free(text);
  return NULL;
}

af_status af_refuse(af_entries *entries, const char *section, const char *name, af_error *error,
                    const char *format, ...) {
  af_error cause;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause.message, sizeof cause.message, format, arguments);
  va_end(arguments);
  const af_entry *entry = af_entries_find(entries, section, name);
  const int line = entry ? entry->line : AF_FROM_DEFAULT;
  char place[16] = "";
  if (line > 0) (void)snprintf(place, sizeof place, ":%d", line);
  return af_fail(error, AF_BAD_INPUT, "%s%s: %s%s.%s: %s", entries->source, place,
                 line == AF_FROM_OVERRIDE ? "override " : "", section, name, cause.message);
}
