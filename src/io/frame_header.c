#include "io/frame_header.h"

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/stored_text.h"
#include "io/checksum.h"

/* Each is 8 bytes. The checksum takes them in this order. */
static const struct {
  const char *name;
  size_t offset;
  bool whole;
} numbers[] = {{"step", offsetof(af_frame_header, step), true},
               {"repeated_steps", offsetof(af_frame_header, repeated_steps), true},
               {"time", offsetof(af_frame_header, time), false},
               {"lower_bound", offsetof(af_frame_header, bounds[0]), false},
               {"upper_bound", offsetof(af_frame_header, bounds[1]), false},
               {"dt", offsetof(af_frame_header, dt), false},
               {"residual", offsetof(af_frame_header, residual), false},
               {"limited_share", offsetof(af_frame_header, limited_share), false}};

enum { NUMBERS = sizeof numbers / sizeof *numbers };

static hid_t type_of(int n) {
  return numbers[n].whole ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE;
}

static uint64_t checksum_of(const af_frame_header *header) {
  uint64_t sum = 0;
  uint64_t index = 0;
  for (int n = 0; n < NUMBERS; n++) {
    uint64_t word = 0;
    memcpy(&word, (const char *)header + numbers[n].offset, sizeof word);
    sum += af_checksum_term(index++, word);
  }
  for (const char *letter = header->case_text; *letter; letter++)
    sum += af_checksum_term(index++, (unsigned char)*letter);
  for (int n = 0; n < 2 * header->tracers; n++)
    sum += af_checksum_term(index++, af_bits(header->tracer_bounds[n / 2][n % 2]));
  return sum;
}

/* Only a frame with tracers has these two attributes. */
static hid_t tracer_bounds_type(const af_frame_header *header) {
  return H5Tarray_create2(H5T_NATIVE_DOUBLE, 2, (const hsize_t[]){header->tracers, 2});
}

static bool put_tracers(hid_t file, const af_frame_header *header) {
  if (header->tracers == 0) return true;
  const hid_t type = tracer_bounds_type(header);
  const bool done = af_hdf5_put(file, "tracers", H5T_NATIVE_INT64, &header->tracers) &&
                    af_hdf5_put(file, "tracer_bounds", type, header->tracer_bounds);
  af_hdf5_release(type);
  return done;
}

static bool get_tracers(hid_t file, af_frame_header *header) {
  header->tracers = 0;
  const htri_t present = H5Aexists(file, "tracers");
  if (present <= 0) return present == 0;
  if (!af_hdf5_get(file, "tracers", H5T_NATIVE_INT64, &header->tracers)) return false;
  if (header->tracers < 1 || header->tracers > AF_MAX_TRACERS) return false;
  const hid_t type = tracer_bounds_type(header);
  const bool done = af_hdf5_get(file, "tracer_bounds", type, header->tracer_bounds);
  af_hdf5_release(type);
  return done;
}

/* Only a frame with a constrained field has these two. Readers from before those would find the
 * main checksum wrong, if it covered them. */
static bool put_added(hid_t file, const af_frame_header *header) {
  const uint64_t checksum = af_checksum_term(0, af_bits(header->added));
  return !header->is_constrained ||
         (af_hdf5_put(file, "added", H5T_NATIVE_DOUBLE, &header->added) &&
          af_hdf5_put(file, "added_checksum", H5T_NATIVE_UINT64, &checksum));
}

static bool get_added(hid_t file, af_frame_header *header) {
  const htri_t present = H5Aexists(file, "added");
  header->is_constrained = present > 0;
  header->added = 0;
  if (present <= 0) return present == 0;
  uint64_t checksum = 0;
  return af_hdf5_get(file, "added", H5T_NATIVE_DOUBLE, &header->added) &&
         af_hdf5_get(file, "added_checksum", H5T_NATIVE_UINT64, &checksum) &&
         checksum == af_checksum_term(0, af_bits(header->added));
}

static uint64_t checksum_of_groups(const af_groups *groups) {
  uint64_t sum = 0;
  for (int n = 0; n < AF_MAX_TRACERS; n++)
    sum += af_checksum_term(n, groups->of[n]);
  return sum;
}

/* Likewise with two tracers or more. */
static bool put_groups(hid_t file, const af_frame_header *header) {
  const af_groups *groups = &header->tracer_groups;
  const uint64_t checksum = checksum_of_groups(groups);
  return header->tracers < 2 ||
         (af_hdf5_put_list(file, "tracer_groups", H5T_NATIVE_INT64, (int)header->tracers,
                           groups->of) &&
          af_hdf5_put(file, "tracer_groups_checksum", H5T_NATIVE_UINT64, &checksum));
}

static bool get_groups(hid_t file, af_groups *groups) {
  const htri_t present = H5Aexists(file, "tracer_groups");
  *groups = (af_groups){.are_known = present > 0};
  if (present <= 0) return present == 0;
  uint64_t checksum = 0;
  return af_hdf5_get_list(file, "tracer_groups", H5T_NATIVE_INT64, AF_MAX_TRACERS, groups->of) >
             0 &&
         af_hdf5_get(file, "tracer_groups_checksum", H5T_NATIVE_UINT64, &checksum) &&
         checksum == checksum_of_groups(groups);
}

/* The tables have an attribute of their own, so that the case's is still a case file. */
static bool put_case(hid_t file, const char *text) {
  const char *tables = strchrnul(text, AF_TABLE_MARK);
  char *alone = strndup(text, tables - text);
  const bool done = alone && af_hdf5_put_text(file, "case", alone) &&
                    (!*tables || af_hdf5_put_text(file, "tables", tables));
  free(alone);
  return done;
}

char *af_header_case(hid_t file) {
  char *alone = af_hdf5_get_text(file, "case");
  if (!alone || H5Aexists(file, "tables") <= 0) return alone;
  char *tables = af_hdf5_get_text(file, "tables");
  char *text = NULL;
  if (tables && asprintf(&text, "%s%s", alone, tables) < 0) text = NULL;
  free(alone);
  free(tables);
  return text;
}

bool af_header_write(hid_t file, int64_t format, const af_frame_header *header) {
  const uint64_t checksum = checksum_of(header);
  bool done = af_hdf5_put(file, "format_version", H5T_NATIVE_INT64, &format) &&
              af_hdf5_put_text(file, "version", AF_VERSION) &&
              af_hdf5_put(file, "checksum", H5T_NATIVE_UINT64, &checksum);
  for (int n = 0; done && n < NUMBERS; n++)
    done = af_hdf5_put(file, numbers[n].name, type_of(n), (const char *)header + numbers[n].offset);
  return done && put_tracers(file, header) && put_added(file, header) && put_groups(file, header) &&
         put_case(file, header->case_text);
}

af_status af_header_read(hid_t file, const char *path, af_frame_header *header, af_error *error) {
  int64_t format = 0;
  if (!af_hdf5_get(file, "format_version", H5T_NATIVE_INT64, &format) || format < 1) {
    return af_fail(error, AF_FAILED, "%s: is damaged or cut short, or is not a frame of aflux",
                   path);
  }
  if (format > AF_NEWEST_FORMAT) {
    return af_fail(error, AF_BAD_INPUT,
                   "%s: has format version %lld, but aflux %s reads only up to version %d; use a "
                   "newer aflux",
                   path, (long long)format, AF_VERSION, AF_NEWEST_FORMAT);
  }
  uint64_t checksum = 0;
  header->case_text = af_header_case(file);
  bool done = header->case_text && af_hdf5_get(file, "checksum", H5T_NATIVE_UINT64, &checksum);
  for (int n = 0; done && n < NUMBERS; n++)
    done = af_hdf5_get(file, numbers[n].name, type_of(n), (char *)header + numbers[n].offset);
  if (done && get_tracers(file, header) && get_added(file, header) &&
      get_groups(file, &header->tracer_groups) && checksum == checksum_of(header))
    return AF_OK;
  free(header->case_text);
  header->case_text = NULL;
  return af_fail(error, AF_FAILED, "%s: is damaged: its attributes do not match their checksum",
                 path);
}
