/* From the lines of a case file, and from overrides, to entries. */
#include <ini.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/stored_text.h"
#include "case/entries.h"
#include "case/words.h"

/* Room for what writing an entry back adds to it: blanks, and quotes. */
enum { LINE_SIZE = 2 * AF_MAX_LINE };

/* An override, taken apart. */
typedef struct {
  char *copy; /* holds the other strings */
  const char *section, *name;
  char *value; /* NULL if it has no = */
  bool has_section, removed_a_line;
} change;

typedef struct {
  af_entries *entries;
  change *changes;
  int change_count;
  const char *rest;
  int number;
  char line[LINE_SIZE], section[AF_MAX_NAME];
  af_status status;
  af_error *error;
} reader;

static bool starts_comment(char c) {
  return c == '#' || c == ';';
}

static bool is_empty(char *text) {
  const char first = *af_trim(text);
  return !first || starts_comment(first);
}

/* Takes off the quotes round `value`, within which a doubled quote stands for one. Returns what
 * follows them, or NULL if they never close. */
static char *unquote(char *value) {
  const char quote = *value;
  char *from = value + 1;
  for (; *from && (*from != quote || from[1] == quote); from++) {
    from += *from == quote;
    *value++ = *from;
  }
  *value = '\0';
  return *from ? from + 1 : NULL;
}

/* A path may hold # and ; so long as no blank goes before them. */
static void cut_comment(char *value, bool is_path) {
  for (char *c = value; *c; c++) {
    if (!starts_comment(*c) || (is_path && c > value && !af_is_blank(c[-1]))) continue;
    *c = '\0';
    break;
  }
  af_trim(value);
}

static af_status clean_value(const af_key *key, const char *name, char *value, bool from_file,
                             af_error *error) {
  const bool is_path = af_is_path(key);
  const char *flaw = NULL;
  if (*value == '"' || *value == '\'') {
    char *rest = unquote(value);
    if (!rest || !is_empty(rest)) flaw = "the quotes must enclose the whole value";
  } else if (from_file || !is_path) {
    cut_comment(value, is_path);
  }
  if (!is_path) {
    const char *start = af_trim(value);
    memmove(value, start, strlen(start) + 1);
  }
  for (char *c = value; *c; c++) {
    if (!is_path && af_is_blank(*c)) *c = ' ';
    if ((unsigned char)*c < ' ') flaw = "the value holds a control character";
  }
  if (from_file && !*value) flaw = "has no value";
  if (!flaw && strlen(value) <= AF_MAX_LINE) return AF_OK;
  if (flaw) return af_fail(error, AF_BAD_INPUT, "%s.%s: %s", key->section, name, flaw);
  return af_fail(error, AF_BAD_INPUT,
                 "%s.%s: the value is longer than the limit of %d characters; split it in [define]",
                 key->section, name, AF_MAX_LINE);
}

/* Whether an override removes this line, or if `name` is NULL any of the section. */
static bool is_removed(const reader *r, const char *section, const char *name) {
  bool removed = false;
  for (change *each = r->changes; each < r->changes + r->change_count; each++) {
    if (!each->value || each->value[strspn(each->value, " \t")]) continue;
    if (strcmp(each->section, section) != 0 || (name && strcmp(each->name, name) != 0)) continue;
    each->removed_a_line |= name != NULL;
    removed = true;
  }
  return removed;
}

static af_status add_line(reader *r, char *name, char *value) {
  const af_key *key = NULL;
  if (!*r->section) {
    return af_fail(r->error, AF_BAD_INPUT, "%.80s stands before the first [section]", name);
  }
  if (is_removed(r, r->section, name)) return AF_OK;
  AF_TRY(af_find_key(r->section, name, &key, r->error));
  const af_entry *earlier = af_entries_find(r->entries, r->section, name);
  if (earlier) {
    return af_fail(r->error, AF_BAD_INPUT, "%s.%s: duplicate key; line %d already sets it",
                   r->section, name, earlier->line);
  }
  AF_TRY(clean_value(key, name, value, true, r->error));
  return af_entries_set(r->entries, key, name, value, r->number, r->error);
}

/* inih cuts long lines, at a length fixed when it was built, so the value comes from our copy. */
static int take_entry(void *context, const char *section, const char *name, const char *value) {
  (void)section;
  (void)value;
  reader *r = context;
  char lowered[2 * AF_MAX_NAME];
  (void)snprintf(lowered, sizeof lowered, "%s", name);
  r->status = add_line(r, af_lower(lowered), af_trim(strpbrk(r->line, "=:") + 1));
  return 1;
}

/* inih tells nobody of a section with no keys, and ignores whatever follows the bracket. */
static af_status enter_section(reader *r, char *header) {
  char *end = strchr(header, ']');
  if (!end || !is_empty(end + 1)) {
    return af_fail(r->error, AF_BAD_INPUT, "a [section] stands alone on its line, in brackets");
  }
  *end = '\0';
  const char *section = af_lower(af_trim(header + 1));
  if (!is_removed(r, section, NULL)) AF_TRY(af_check_section(section, r->error));
  (void)snprintf(r->section, sizeof r->section, "%s", section);
  return AF_OK;
}

/* Byte-order marks and no-break spaces come with pasted and joined text, and show as blanks. */
static void blank_out(char *line, const char *character) {
  for (char *found = line; (found = strstr(found, character));)
    memset(found, ' ', strlen(character));
}

static af_status parse_line(reader *r) {
  const size_t length = strcspn(r->rest, "\r\n");
  if (length >= sizeof r->line) {
    return af_fail(r->error, AF_BAD_INPUT, "the line is longer than the limit of %d characters",
                   LINE_SIZE - 1);
  }
  memcpy(r->line, r->rest, length);
  r->line[length] = '\0';
  r->rest += length + (strncmp(r->rest + length, "\r\n", 2) == 0 ? 2 : r->rest[length] != '\0');
  blank_out(r->line, "\xef\xbb\xbf");
  blank_out(r->line, "\xc2\xa0");
  blank_out(r->line, "\x1a"); /* the end of a file, for DOS */
  char *start = af_trim(r->line);
  if (*start == '[') return enter_section(r, start);
  char head[3 * AF_MAX_NAME];
  (void)snprintf(head, sizeof head, "%.*s", (int)sizeof head - 1, start);
  r->status = AF_OK;
  if (ini_parse_string(head, take_entry, r) == 0) return r->status;
  return af_fail(r->error, AF_BAD_INPUT,
                 "expected [section], key = value or a # comment, and a value stays on one line");
}

static af_status parse_lines(reader *r, af_error *error) {
  while (*r->rest && *r->rest != AF_TABLE_MARK) {
    r->number++;
    const af_status status = parse_line(r);
    if (status == AF_OK) continue;
    return af_fail(error, status, "%s:%d: %s", r->entries->source, r->number, r->error->message);
  }
  return AF_OK;
}

static void remove_entry(af_entries *entries, af_entry *entry) {
  if (!entry) return;
  free(entry->value);
  memmove(entry, entry + 1, (--entries->count - (entry - entries->list)) * sizeof *entry);
}

static bool take_apart(const char *override, change *parts) {
  char *copy = parts->copy = strdup(override);
  char *equals = copy ? strchr(copy, '=') : NULL;
  if (!equals) return copy;
  *equals = '\0';
  char *dot = strchr(af_lower(copy), '.');
  if (dot) *dot = '\0';
  parts->has_section = dot;
  parts->section = dot ? af_trim(copy) : "";
  parts->name = af_trim(dot ? dot + 1 : copy);
  parts->value = equals + 1;
  return true;
}

static af_status apply(af_entries *entries, const change *asked, af_error *error) {
  if (!asked->value) {
    return af_fail(error, AF_BAD_INPUT, "write it as section.key=value, in one word");
  }
  const af_key *key = NULL;
  af_status status = asked->has_section ? af_check_section(asked->section, error) : AF_OK;
  if (status == AF_OK) status = af_find_key(asked->section, asked->name, &key, error);
  /* An unknown key that the file lacks too is a slip, and would leave the meant one in place. */
  if (status != AF_OK) return asked->removed_a_line ? AF_OK : status;
  char *value = af_is_path(key) ? asked->value : af_trim(asked->value);
  AF_TRY(clean_value(key, asked->name, value, false, error));
  if (*value) return af_entries_set(entries, key, asked->name, value, AF_FROM_OVERRIDE, error);
  if (key->type == AF_KEY_TRACER_SOURCE && !asked->removed_a_line &&
      !af_entries_find(entries, asked->section, asked->name) &&
      !af_entries_find(entries, "tracers", asked->name))
    return af_refuse_key(asked->section, asked->name, NULL, error);
  remove_entry(entries, af_entries_find(entries, asked->section, asked->name));
  return AF_OK;
}

static af_status read_all(reader *r, const char *const *overrides, af_error *error) {
  for (int n = 0; n < r->change_count; n++) {
    if (!take_apart(overrides[n], &r->changes[n]))
      return af_fail(error, AF_FAILED, "out of memory");
  }
  AF_TRY(parse_lines(r, error));
  for (int n = 0; n < r->change_count; n++) {
    const af_status status = apply(r->entries, &r->changes[n], r->error);
    if (status == AF_OK) continue;
    return af_fail(error, status, "%s: override %.100s: %s", r->entries->source, overrides[n],
                   r->error->message);
  }
  return AF_OK;
}

af_status af_entries_read(af_entries *entries, const char *text, int override_count,
                          const char *const *overrides, af_error *error) {
  change *changes = calloc(override_count + 1, sizeof *changes);
  if (!changes) return af_fail(error, AF_FAILED, "out of memory");
  af_error cause;
  reader r = {.entries = entries,
              .changes = changes,
              .change_count = override_count,
              .rest = text,
              .error = &cause};
  const af_status status = read_all(&r, overrides, error);
  for (int n = 0; n < override_count; n++)
    free(changes[n].copy);
  free(changes);
  return status;
}
