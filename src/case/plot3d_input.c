/* A Plot3D file as a row of numbers, without the markers of its records. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "case/plot3d.h"

enum { START_BYTES = 32 };

static af_status cannot_read(const char *path, af_error *error) {
  return af_fail(error, AF_BAD_INPUT, "%s: cannot read the grid file: %s", path, strerror(errno));
}

/* What is wrong with a file that starts like another kind, or NULL. */
static const char *other_kind(const char start[START_BYTES]) {
  static const struct {
    const char *mark, *complaint;
  } kinds[] = {{"\x1f\x8b\x08", "is packed with gzip; unpack it with gunzip"},
               {"\x1f\x9d\x90", "is packed with compress; unpack it with gunzip"},
               {"BZh", "is packed with bzip2; unpack it with bunzip2"},
               {"\3757zXZ", "is packed with xz; unpack it with unxz"},
               {"PK\3\4", "is a zip archive; unpack it with unzip"},
               {"\x89HDF", "is an HDF5 or CGNS file, not a Plot3D grid"},
               {"version https://git-lfs", "is a git-lfs pointer; get the grid with git lfs pull"}};
  for (size_t n = 0; n < sizeof kinds / sizeof *kinds; n++) {
    if (memcmp(start, kinds[n].mark, strlen(kinds[n].mark)) == 0) return kinds[n].complaint;
  }
  const bool is_little = memcmp(start, "\xff\xfe", 2) == 0 && start[2] && !start[3];
  const bool is_big = memcmp(start, "\xfe\xff", 2) == 0 && !start[2] && start[3];
  return is_little || is_big ? "is text in UTF-16; save it as UTF-8 or ASCII" : NULL;
}

static af_status recognise(af_plot3d_input *in, af_error *error) {
  char start[START_BYTES] = "";
  const size_t length = fread(start, 1, sizeof start, in->file);
  if (ferror(in->file)) return cannot_read(in->path, error);
  const char *complaint = length ? other_kind(start) : "is empty";
  if (complaint) return af_fail(error, AF_BAD_INPUT, "%s: %s", in->path, complaint);
  /* A binary file starts with small integers, which have zero bytes. */
  af_plot3d_rewind(in, (af_plot3d_form){.is_text = !memchr(start, 0, length)});
  return AF_OK;
}

af_status af_plot3d_open(const char *path, af_plot3d_input *in, af_error *error) {
  struct stat facts;
  if (stat(path, &facts) != 0) return cannot_read(path, error);
  if (!S_ISREG(facts.st_mode)) {
    return af_fail(error, AF_BAD_INPUT, "%s: is %s, not a grid file", path,
                   S_ISDIR(facts.st_mode) ? "a folder" : "a pipe or a device");
  }
  *in = (af_plot3d_input){.path = path, .size = facts.st_size, .file = fopen(path, "rb")};
  if (!in->file) return cannot_read(path, error);
  const af_status status = recognise(in, error);
  if (status != AF_OK) (void)fclose(in->file);
  return status;
}

void af_plot3d_rewind(af_plot3d_input *in, af_plot3d_form form) {
  *in = (af_plot3d_input){
      .path = in->path, .file = in->file, .size = in->size, .form = form, .line = 1};
  rewind(in->file);
}

static uint64_t join(const af_plot3d_input *in, const unsigned char *bytes, int count) {
  uint64_t bits = 0;
  for (int n = 0; n < count; n++)
    bits = bits << 8U | bytes[in->form.is_big_endian ? n : count - 1 - n];
  return bits;
}

/* Returns how many of its bytes were there. The parts of a very long record have a minus sign. */
static int read_marker(af_plot3d_input *in, int64_t *length) {
  unsigned char bytes[8] = {0};
  const int count = (int)fread(bytes, 1, in->form.marker_bytes, in->file);
  const uint64_t bits = join(in, bytes, in->form.marker_bytes);
  *length = in->form.marker_bytes == 4 ? (int32_t)bits : (int64_t)(bits & INT64_MAX);
  if (*length < 0) *length = -*length;
  return count;
}

static af_status next_record(af_plot3d_input *in, af_error *error) {
  if (in->is_in_record) {
    int64_t again = 0;
    in->has_ended = in->is_cut = read_marker(in, &again) < in->form.marker_bytes;
    if (in->has_ended) return AF_OK;
    if (again != in->record_bytes) {
      return af_fail(error, AF_BAD_INPUT,
                     "%s: record %lld is damaged: it starts with a length of %lld bytes and ends "
                     "with one of %lld",
                     in->path, (long long)in->line, (long long)in->record_bytes, (long long)again);
    }
    in->line++;
  }
  const int count = read_marker(in, &in->record_bytes);
  in->is_in_record = count == in->form.marker_bytes;
  in->has_ended = !in->is_in_record;
  in->is_cut = in->has_ended && count > 0;
  in->left = in->is_in_record ? in->record_bytes : 0;
  return AF_OK;
}

/* Records may divide the numbers in any way, and the parts of a long one may even split one. */
static af_status read_bytes(af_plot3d_input *in, unsigned char *bytes, int count, af_error *error) {
  for (int n = 0; n < count && !in->has_ended; n++) {
    while (in->form.marker_bytes && in->left == 0 && !in->has_ended)
      AF_TRY(next_record(in, error));
    const int byte = getc_unlocked(in->file);
    in->has_ended |= byte == EOF;
    bytes[n] = (unsigned char)byte;
    in->left--;
  }
  return AF_OK;
}

static af_status next_in_binary(af_plot3d_input *in, bool wants_integer, af_error *error) {
  unsigned char bytes[8] = {0};
  const int count = wants_integer ? AF_PLOT3D_INTEGER_BYTES : in->form.real_bytes;
  AF_TRY(read_bytes(in, bytes, count, error));
  const uint64_t bits = join(in, bytes, count);
  const uint32_t word = (uint32_t)bits;
  float single = 0;
  memcpy(&single, &word, sizeof single);
  memcpy(&in->value, &bits, sizeof bits);
  if (count == 4) in->value = wants_integer ? (double)(int32_t)word : (double)single;
  in->is_integer = wants_integer;
  return AF_OK;
}

af_status af_plot3d_next(af_plot3d_input *in, bool wants_integer, af_error *error) {
  AF_TRY(in->form.is_text ? af_plot3d_next_in_text(in, error)
                          : next_in_binary(in, wants_integer, error));
  return in->has_ended && ferror(in->file) ? cannot_read(in->path, error) : AF_OK;
}

static af_status count_numbers(af_plot3d_input *in, af_plot3d_length *length, af_error *error) {
  for (;;) {
    const af_status status = af_plot3d_next(in, false, error);
    length->is_cut = in->is_cut;
    if (status != AF_OK || in->has_ended) return status;
    length->found += 1 + (double)in->left;
    in->left = 0;
  }
}

static af_status count_bytes(af_plot3d_input *in, af_plot3d_length *length, af_error *error) {
  for (;;) {
    AF_TRY(next_record(in, error));
    length->is_cut = in->is_cut;
    if (in->has_ended) return ferror(in->file) ? cannot_read(in->path, error) : AF_OK;
    const int64_t rest = in->size - ftello(in->file);
    const int64_t there = in->left < rest ? in->left : rest;
    length->found += (double)there;
    length->promised += (double)in->left;
    if (fseeko(in->file, there, SEEK_CUR) != 0) return cannot_read(in->path, error);
  }
}

af_status af_plot3d_measure(af_plot3d_input *in, af_plot3d_length *length, af_error *error) {
  *length = (af_plot3d_length){0};
  if (in->form.is_text) return count_numbers(in, length, error);
  if (in->form.marker_bytes) return count_bytes(in, length, error);
  length->found = (double)in->size;
  return AF_OK;
}
