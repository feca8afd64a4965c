#include "io/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "io/checksum.h"
#include "io/frame.h"

#define FRAME_PREFIX "frame_"

enum { NOT_SAVED = -2 };

typedef int name_filter(const struct dirent *);

af_file_name af_saved_name(int number) {
  af_file_name name = {AF_CHECKPOINT_FILE};
  if (number >= 0) (void)snprintf(name.text, sizeof name.text, FRAME_PREFIX "%05d.h5", number);
  return name;
}

af_path af_saved_path(const char *folder, int number) {
  return af_path_join(folder, af_saved_name(number).text);
}

static bool starts_with(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

static int number_of(const char *name) {
  const long number =
      starts_with(name, FRAME_PREFIX) ? strtol(name + strlen(FRAME_PREFIX), NULL, 10) : -1;
  const bool ours = number < INT_MAX && strcmp(name, af_saved_name((int)number).text) == 0;
  return ours ? (int)number : NOT_SAVED;
}

static int is_saved(const struct dirent *entry) {
  return number_of(entry->d_name) != NOT_SAVED;
}

static bool names_output(const char *name) {
  static const char *const others[] = {AF_SERIES_FILE, AF_HISTORY_FILE, AF_PROBES_FILE,
                                       AF_SUMMARY_FILE};
  for (size_t n = 0; n < sizeof others / sizeof *others; n++) {
    if (strcmp(name, others[n]) == 0) return true;
  }
  return number_of(name) != NOT_SAVED;
}

static int is_output(const struct dirent *entry) {
  return names_output(entry->d_name);
}

static int is_partial(const struct dirent *entry) {
  return starts_with(entry->d_name, AF_PARTIAL_PREFIX);
}

static int by_number(const struct dirent **one, const struct dirent **other) {
  const int a = number_of((*one)->d_name);
  const int b = number_of((*other)->d_name);
  return (a > b) - (a < b);
}

typedef af_status file_action(const char *path, void *context, af_error *error);

/* Acts on the files that pass the filter, frames last and in order, until an action fails. */
static af_status for_each(const char *folder, name_filter *filter, file_action *act, void *context,
                          af_error *error) {
  struct dirent **entries = NULL;
  const int count = scandir(folder, &entries, filter, by_number);
  if (count < 0) return af_cannot("read the folder", folder, AF_BAD_INPUT, error);
  af_status status = AF_OK;
  for (int n = 0; n < count; n++) {
    if (status == AF_OK)
      status = act(af_path_join(folder, entries[n]->d_name).text, context, error);
    free(entries[n]);
  }
  free(entries);
  return status;
}

static af_status add_to_listing(const char *path, void *context, af_error *error) {
  af_listing *listing = context;
  af_frame_header header;
  const af_status status = af_frame_peek(path, &header, error);
  uint64_t case_sum = 0;
  for (size_t n = 0; header.case_text && header.case_text[n]; n++)
    case_sum += af_checksum_term(n, (unsigned char)header.case_text[n]);
  free(header.case_text);
  if (status == AF_BAD_INPUT) return status;
  af_saved *entries = realloc(listing->entries, sizeof *entries * (listing->count + 1));
  if (!entries) return af_fail(error, AF_FAILED, "out of memory");
  listing->entries = entries;
  entries[listing->count++] = (af_saved){.number = number_of(af_path_name(path)),
                                         .damaged = status != AF_OK,
                                         .step = status == AF_OK ? header.step : -1,
                                         .time = header.time,
                                         .case_sum = case_sum};
  return AF_OK;
}

af_status af_folder_list(const char *folder, af_listing *listing, af_error *error) {
  *listing = (af_listing){0};
  return for_each(folder, is_saved, add_to_listing, listing, error);
}

static af_status refuse_earlier(const char *path, void *context, af_error *error) {
  (void)context;
  return af_fail(error, AF_BAD_INPUT,
                 "%s: holds the output of an earlier run; continue that with `aflux resume`, or "
                 "set output.directory to another folder, or output.overwrite=true",
                 af_path_folder(path).text);
}

af_path af_nearest_folder(const char *folder) {
  af_path nearest = af_path_of("%s", folder);
  while (access(nearest.text, F_OK) != 0 && errno == ENOENT && strcmp(nearest.text, ".") != 0)
    nearest = af_path_folder(nearest.text);
  return nearest;
}

af_status af_folder_check(const char *folder, bool overwrite, af_error *error) {
  if (access(af_path_join(af_nearest_folder(folder).text, ".").text, W_OK | X_OK) != 0) {
    return af_cannot("write into the output folder", folder, AF_BAD_INPUT, error);
  }
  if (overwrite || !af_is_folder(folder)) return AF_OK;
  return for_each(folder, is_output, refuse_earlier, NULL, error);
}

bool af_is_folder(const char *path) {
  struct stat facts;
  return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

bool af_is_same_folder(const char *one, const char *other) {
  struct stat a, b;
  return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

static bool lies_among_output(const char *folder, const char *path) {
  return names_output(af_path_name(path)) && af_is_same_folder(folder, af_path_folder(path).text);
}

bool af_is_output_in(const char *folder, const char *path) {
  af_path real;
  return realpath(path, real.text) &&
         (lies_among_output(folder, path) || lies_among_output(folder, real.text));
}

static bool make_folders(const char *folder) {
  const size_t length = strlen(folder);
  for (size_t end = 1; end <= length; end++) {
    if (end < length && folder[end] != '/') continue;
    const af_path part = af_path_of("%.*s", (int)end, folder);
    if (!af_is_folder(part.text) && mkdir(part.text, 0777) != 0 && errno != EEXIST) return false;
  }
  return true;
}

static af_status remove_file(const char *path, void *context, af_error *error) {
  (void)context;
  return unlink(path) == 0 ? AF_OK : af_cannot("remove", path, AF_BAD_INPUT, error);
}

af_status af_folder_claim(const char *folder, af_lock **lock, af_error *error) {
  if (!make_folders(folder)) {
    return af_cannot("make the output folder", folder, AF_BAD_INPUT, error);
  }
  AF_TRY(af_lock_take(folder, lock, error));
  return af_folder_tidy(folder, error);
}

af_status af_folder_tidy(const char *folder, af_error *error) {
  return for_each(folder, is_partial, remove_file, NULL, error);
}

af_status af_folder_clear(const char *folder, af_error *error) {
  return for_each(folder, is_output, remove_file, NULL, error);
}
