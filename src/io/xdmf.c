#include "io/xdmf.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "io/datasets.h"

#define OUR_GRID "<Grid Name=\"solution\" GridType=\"Collection\""

static const char head[] = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                           "<Xdmf Version=\"2.0\">\n"
                           " <Domain>\n"
                           "  " OUR_GRID " CollectionType=\"Temporal\">\n";
static const char tail[] = "  </Grid>\n </Domain>\n</Xdmf>\n";

typedef struct {
  const af_case *c;
  const af_listing *frames;
} series;

static void print_shape(FILE *file, const af_case *c, const af_dataset *dataset) {
  const af_patch_3d whole = af_dataset_whole(c, dataset);
  fputs("Dimensions=\"", file);
  for (int d = af_is_line(dataset) ? 0 : c->dimensions - 1; d >= 0; d--)
    fprintf(file, "%d%c", whole.size[d], d > 0 ? ' ' : '"');
}

static void print_item(FILE *file, const af_case *c, const af_dataset *dataset, int number) {
  fputs("     <DataItem Format=\"HDF\" NumberType=\"Float\" Precision=\"8\" ", file);
  print_shape(file, c, dataset);
  fprintf(file, ">%s:/%s</DataItem>\n", af_saved_name(number).text, dataset->name);
}

/* Viewers have a place for values in cells and at nodes, but none for those on faces or edges. */
static void print_attribute(FILE *file, const af_case *c, const af_dataset *dataset, int number) {
  const bool nodal =
      dataset->kind == af_node_kind(c->dimensions) && dataset->role == AF_ROLE_CONSERVED;
  if ((!nodal && dataset->kind != AF_KIND_AVERAGE) || dataset->role == AF_ROLE_POSITION ||
      af_is_lagged(dataset))
    return;
  fprintf(file, "    <Attribute Name=\"%s%s\" AttributeType=\"Scalar\" Center=\"%s\">\n",
          nodal ? "node_" : "", af_path_name(dataset->name), nodal ? "Node" : "Cell");
  print_item(file, c, dataset, number);
  fputs("    </Attribute>\n", file);
}

static void print_frame(FILE *file, const af_case *c, const af_saved *frame) {
  const af_datasets datasets = af_datasets_of(c);
  fprintf(file,
          "   <Grid Name=\"grid\" GridType=\"Uniform\">\n"
          "    <Time Value=\"%s\"/>\n"
          "    <Topology TopologyType=\"%dD%sMesh\" ",
          af_number(frame->time).text, c->dimensions, c->curved ? "S" : "Rect");
  print_shape(file, c,
              &(af_dataset){.role = AF_ROLE_CONSERVED, .kind = af_node_kind(c->dimensions)});
  fprintf(file, "/>\n    <Geometry GeometryType=\"%.*s\">\n", (c->curved ? 1 : 2) * c->dimensions,
          c->curved ? "XYZ" : "VXVYVZ");
  for (int n = 0; n < datasets.count; n++) {
    const af_dataset *dataset = &datasets.entries[n];
    if (dataset->role == (c->curved ? AF_ROLE_POINTS : AF_ROLE_BORDERS))
      print_item(file, c, dataset, frame->number);
  }
  fputs("    </Geometry>\n", file);
  for (int n = 0; n < datasets.count; n++)
    print_attribute(file, c, &datasets.entries[n], frame->number);
  fputs("   </Grid>\n", file);
}

static void print_series(FILE *file, const void *content) {
  const series *s = content;
  fputs(head, file);
  for (int n = 0; n < s->frames->count; n++)
    print_frame(file, s->c, &s->frames->entries[n]);
  fputs(tail, file);
}

af_status af_xdmf_write(const char *path, const af_lock *lock, const af_case *c,
                        const af_listing *frames, af_error *error) {
  return af_write_text(path, lock, print_series, &(series){c, frames}, error);
}

bool af_xdmf_is_foreign(const char *path) {
  char start[4 * sizeof head];
  return af_read_start(path, start, sizeof start) && !strstr(start, OUR_GRID);
}

/* One write replaces the tail, so that a kill leaves the old series or the new one. */
static bool replace_tail(int file, const char *text, size_t length) {
  const off_t end = lseek(file, 0, SEEK_END);
  const off_t start = end - (off_t)strlen(tail);
  errno = ENOSPC; /* the cause of a short write */
  if (pwrite(file, text, length, start) == (ssize_t)length && fsync(file) == 0) return true;
  const int cause = errno;
  if (ftruncate(file, end) == 0 && pwrite(file, tail, strlen(tail), start) > 0) errno = cause;
  return false;
}

af_status af_xdmf_append(const char *path, const af_lock *lock, const af_case *c,
                         const af_saved *frame, af_error *error) {
  char *text = NULL;
  size_t length = 0;
  FILE *memory = open_memstream(&text, &length);
  if (!memory) return af_fail(error, AF_FAILED, "out of memory");
  print_frame(memory, c, frame);
  fputs(tail, memory);
  const int file = fclose(memory) == 0 ? open(path, O_WRONLY | O_CLOEXEC) : -1;
  af_status status = file >= 0 ? af_lock_covers(lock, af_path_folder(path).text, error)
                               : af_cannot("write", path, AF_FAILED, error);
  const bool done = status == AF_OK && replace_tail(file, text, length);
  if (file >= 0 && !af_close_after(file, done) && status == AF_OK)
    status = af_cannot("write", path, AF_FAILED, error);
  free(text);
  return status;
}
