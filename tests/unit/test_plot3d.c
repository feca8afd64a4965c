/* Plot3D grids in every form, and what is said of files that are none. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#include "case/plot3d.h"

enum { MOST = 6, ROOM = 1 << 15 };

static char folder[512], path[600];

typedef struct {
  int dimensions, nodes[AF_AXES];
  double at[AF_AXES][MOST * MOST * MOST];
  int32_t iblank[MOST * MOST * MOST];
  int taken;
} mesh;

typedef struct {
  bool is_text, is_counted, has_iblank, is_single, is_big_endian, is_split;
  int marker_bytes;
} style;

enum { STYLES = 4 + 4 * 2 * 2 * 2 * 3 };

static style style_of(int n) {
  const int binary = n / 4 - 1;
  if (binary < 0) return (style){.is_text = true, .is_counted = n % 2, .has_iblank = n / 2};
  return (style){.is_counted = n % 2,
                 .has_iblank = n / 2 % 2,
                 .is_single = binary % 2,
                 .is_big_endian = binary / 2 % 2,
                 .is_split = binary / 4 % 2,
                 .marker_bytes = 4 * (binary / 8)};
}

static int count_of(const mesh *m) {
  return m->nodes[0] * m->nodes[1] * m->nodes[2];
}

/* Floats hold its numbers exactly. */
static mesh random_mesh(unsigned short *seed, int dimensions, int ni, int nj, int nk) {
  mesh m = {.dimensions = dimensions, .nodes = {ni, nj, nk}};
  for (int n = 0; n < count_of(&m); n++) {
    m.iblank[n] = 1;
    for (int c = 0; c < dimensions; c++)
      m.at[c][n] = (float)(20 * erand48(seed) - 10);
  }
  return m;
}

/* ---- Writing */

typedef struct {
  style s;
  size_t size, record;
  char bytes[ROOM];
} draft;

static void set_bits(draft *d, size_t at, uint64_t bits, int count) {
  for (int n = 0; n < count; n++)
    d->bytes[at + (d->s.is_big_endian ? count - 1 - n : n)] = (char)(bits >> 8 * n);
}

static void put(draft *d, double value, bool is_integer) {
  if (d->s.is_text) {
    d->size += sprintf(d->bytes + d->size, is_integer ? " %.0f" : " %.16e", value);
    return;
  }
  const float single = (float)value;
  uint32_t word = 0;
  uint64_t bits = 0;
  memcpy(&word, &single, sizeof word);
  memcpy(&bits, &value, sizeof bits);
  if (is_integer) word = (uint32_t)(int32_t)value;
  const int count = is_integer || d->s.is_single ? 4 : 8;
  set_bits(d, d->size, count == 4 ? word : bits, count);
  d->size += count;
}

static void begin(draft *d) {
  d->size += d->s.marker_bytes;
  d->record = d->size;
}

static void end(draft *d) {
  if (d->s.is_text) d->bytes[d->size++] = '\n';
  set_bits(d, d->record - d->s.marker_bytes, d->size - d->record, d->s.marker_bytes);
  set_bits(d, d->size, d->size - d->record, d->s.marker_bytes);
  d->size += d->s.marker_bytes;
}

static void put_header(draft *d, const mesh *m, int blocks) {
  if (d->s.is_counted) {
    begin(d);
    put(d, blocks, true);
    end(d);
  }
  begin(d);
  for (int n = 0; n < blocks * m->dimensions; n++)
    put(d, m->nodes[n % m->dimensions], true);
  end(d);
}

static void put_block(draft *d, const mesh *m) {
  begin(d);
  for (int c = 0; c < m->dimensions + d->s.has_iblank; c++) {
    if (c > 0 && d->s.is_split) {
      end(d);
      begin(d);
    }
    for (int n = 0; n < count_of(m); n++)
      put(d, c < m->dimensions ? m->at[c][n] : m->iblank[n], c == m->dimensions);
  }
  end(d);
}

static void save(const char *bytes, size_t size) {
  (void)unlink(path); /* a file system may flush a file that is overwritten */
  FILE *file = fopen(path, "wb");
  assert_non_null(file);
  assert_int_equal(fwrite(bytes, 1, size, file), size);
  assert_int_equal(fclose(file), 0);
}

static draft save_mesh(const mesh *m, style s) {
  draft d = {.s = s};
  put_header(&d, m, 1);
  put_block(&d, m);
  save(d.bytes, d.size);
  return d;
}

/* ---- Reading */

static void take(void *context, int coordinate, const int node[AF_AXES], double value) {
  mesh *m = context;
  assert_in_range(coordinate, 0, m->dimensions - 1);
  for (int axis = 0; axis < AF_AXES; axis++)
    assert_in_range(node[axis], 0, m->nodes[axis] - 1);
  m->at[coordinate][node[0] + m->nodes[0] * (node[1] + m->nodes[1] * node[2])] = value;
  m->taken++;
}

static af_plot3d survey(void) {
  af_plot3d grid;
  af_error error;
  if (af_plot3d_survey(path, &grid, &error) != AF_OK) fail_msg("%s", error.message);
  return grid;
}

static void expect_mesh(af_plot3d grid, const mesh *wanted) {
  assert_int_equal(grid.dimensions, wanted->dimensions);
  assert_memory_equal(grid.nodes, wanted->nodes, sizeof grid.nodes);
  mesh m = {.dimensions = grid.dimensions, .nodes = {grid.nodes[0], grid.nodes[1], grid.nodes[2]}};
  af_error error;
  assert_int_equal(af_plot3d_read(path, &grid, take, &m, &error), AF_OK);
  assert_int_equal(m.taken, m.dimensions * count_of(&m));
  assert_memory_equal(m.at, wanted->at, sizeof m.at);
}

static void expect_refusal(const char *file, const char *words) {
  af_plot3d grid;
  af_error error = {""};
  if (af_plot3d_survey(file, &grid, &error) != AF_BAD_INPUT || !strstr(error.message, words) ||
      !strstr(error.message, file)) {
    fail_msg("expected '%s', got '%s'", words, error.message);
  }
}

/* ---- Tests */

static void every_form_gives_the_same_nodes(void **state) {
  (void)state;
  unsigned short seed[3] = {1, 2, 3};
  for (int n = 0; n < 10 * STYLES; n++) {
    int size[AF_AXES];
    for (int axis = 0; axis < AF_AXES; axis++)
      size[axis] = 2 + (int)(nrand48(seed) % (MOST - 1));
    const bool is_3d = n / STYLES % 2;
    mesh m = random_mesh(seed, 2 + is_3d, size[0], size[1], is_3d ? size[2] : 1);
    m.iblank[1] = 2;
    m.iblank[2] = -1;
    save_mesh(&m, style_of(n % STYLES));
    af_plot3d grid = survey();
    assert_int_equal(grid.is_single, style_of(n % STYLES).is_single);
    assert_false(af_plot3d_flatten(&grid));
    expect_mesh(grid, &m);
  }
}

static mesh extrude(const mesh *flat, int index, int coordinate, int planes, double first) {
  mesh m = {.dimensions = 3};
  int stride = 1;
  for (int axis = 0; axis < AF_AXES; axis++) {
    m.nodes[axis] = axis == index ? planes : flat->nodes[axis - (axis > index)];
    if (axis < index) stride *= m.nodes[axis];
  }
  for (int n = 0; n < count_of(&m); n++) {
    const int plane = n / stride % planes, source = n % stride + n / (stride * planes) * stride;
    m.iblank[n] = 1;
    for (int c = 0; c < AF_AXES; c++)
      m.at[c][n] = c == coordinate ? first + plane : flat->at[c - (c > coordinate)][source];
  }
  return m;
}

/* With one plane along i and no count of blocks, the file starts as a 2D one does. */
static void one_or_two_planes_make_a_2d_grid(void **state) {
  (void)state;
  unsigned short seed[3] = {4, 5, 6};
  for (int n = 0; n < 18 * STYLES; n++) {
    const mesh flat = random_mesh(seed, 2, 4, 3, 1);
    const int way = n / STYLES, planes = 1 + way / 9, coordinate = way / 3 % 3;
    mesh m = extrude(&flat, way % 3, coordinate, planes, (double)(nrand48(seed) % 2));
    save_mesh(&m, style_of(n % STYLES));
    af_plot3d grid = survey();
    expect_mesh(grid, planes == 1 ? &flat : &m);
    if (planes == 1) continue;
    assert_true(af_plot3d_flatten(&grid));
    expect_mesh(grid, &flat);
    m.at[nrand48(seed) % 3][nrand48(seed) % count_of(&m)] += 0.01;
    save_mesh(&m, style_of(n % STYLES));
    grid = survey();
    assert_false(af_plot3d_flatten(&grid));
    assert_int_equal(grid.dimensions, 3);
  }
}

static void rounding_does_not_bend_a_plane(void **state) {
  (void)state;
  const char text[] = "2 2 1\n0 1 0 1\n0 1e-16 0 -1e-16\n0 0 1 1\n";
  save(text, strlen(text));
  expect_mesh(survey(), &(mesh){2, {2, 2, 1}, .at = {{0, 1, 0, 1}, {0, 0, 1, 1}}});
}

static void text_is_read_as_people_write_it(void **state) {
  (void)state;
  const mesh m = {2, {2, 2, 1}, .at = {{1, -2, 1, 2}, {-3.5, -3.5, 1e-100, 400}}};
  static const char *const texts[] = {
      "2 2\n1 -2 1 2 -3.5 -3.5 1e-100 400",
      "1 2 2 1 -2 1 2 -3.5 -3.5 1e-100 400",
      "1\n2\n2\n1\n-2\n1\n2\n-3.5\n-3.5\n1e-100\n400\n",
      "\xef\xbb\xbf 1\r\n2,\t2\r\n\r\n1.,-2.,+1,2,\r\n-3.5,-3.5,1E-100,4e2\r\n\x1a",
      "1\r2 2\r1 -2 1 2\r-3.5 -3.5 1e-100 400\r",
      "2*2\n1.0D+00 -2.0d0 .1D1 2.Q0 2*-3.5 1.0-100 4.0+002\n4*1\n",
      "2 2\n1.0E+00-2.0E+00 1.0 2.0-3.50-3.50+1.0-100+400.0\n",
      "2 2\n0.10E+01-.20E+010.10E+010.20E+01-.35E+01-.35E+010.10E-990.40E+03\n",
      "1\n2 2\n1 -2 1 2 -3.5 -3.5 1e-100 400 1.0 1.0 1.0 1.0\n",
      "1\n2 2\n1 -2 1 2 -3.5 -3.5 1e-100 400 0.0 0.0 0.0 0.0\n",
      "1 2 2\n1 -2 1 2 -3.5 -3.5 1e-100 400 1 2 -1 1\n"};
  for (size_t n = 0; n < sizeof texts / sizeof *texts; n++) {
    save(texts[n], strlen(texts[n]));
    expect_mesh(survey(), &m);
  }
}

static void lines_settle_what_the_count_cannot(void **state) {
  (void)state;
  const char plane[] = "1 2 2\n7 7 7 7\n1 2 1 2\n1 1 2 2\n";
  save(plane, strlen(plane));
  expect_mesh(survey(), &(mesh){2, {2, 2, 1}, .at = {{1, 2, 1, 2}, {1, 1, 2, 2}}});
  const char block[] = "1\n2 2\n7 7 7 7\n1 2 1 2\n1 1 2 2\n";
  save(block, strlen(block));
  expect_mesh(survey(), &(mesh){2, {2, 2, 1}, .at = {{7, 7, 7, 7}, {1, 2, 1, 2}}});
}

static void a_refusal_names_the_place_and_the_cause(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"", "is empty"},
      {" \n", "does not start as a Plot3D grid"},
      {"0 -2\n1 2 3\n", "does not start as a Plot3D grid"},
      {"1\n2 2\n0. 1 0 1\n0 0\n\n", "line 4: ends too soon: expected 8 numbers for 2 x 2 nodes"},
      {"2 2\n0. 1 0 1\n0 0 1.0E-", "expected 8 numbers for 2 x 2 nodes, found 6"},
      {"2 2 1\n0 1 0 1\n0 0 1 1\n1 1 1\n", "expected 12 numbers for 2 x 2 x 1 nodes, found 11"},
      {"2 2\n0 1 0 1\n0 0 1 1\n5\n6\n", "line 4: has extra numbers"},
      {"2 2\n0 1 0 1\n0 0 1 1\n-", "line 4: '-' is not a number"},
      {"2 2\n0 1 0 1\n0 0 1 1\n.5 1 1 1\n", "node 1, 1: IBLANK is not a small integer"},
      {"2 2\r\n0 1 0 1\r\n0 O 1 1\r\n", "line 3: 'O' is not a number"},
      {"2 2\n0 1.2.3 1\n0 0 1 1\n", "'1.2.3' is not a number"},
      {"2 2\n0 1 0 1 0*1\n0 0 1 1\n", "'0*1' is not a number"},
      {"2 2\n0 ***** 0 1\n0 0 1 1\n", "'*****' is not a number"},
      {"2 2\n0 1 0 1\n0 0 1 -Infinity", "line 3: '-Infinity' is not a finite number"},
      {"2 2\n0 1 0 1e999\n0 0 1 1\n", "line 2: '1e999' is not a finite number"},
      {"1\n3 1\n0. 1 2 0 0 0\n", "has 3 x 1 nodes; a grid needs at least 2"},
      {"1 3 1\n0. 1 2 0 0 0 0 0 0\n", "a grid needs at least 2"},
      {"2 2 1\n0 1 0 1\n0 0 1 1\n0 0 0 .5\n", "none of x, y and z is constant"},
      {"1\n99999999999999999999 2\n0.5\n", "too many"},
      {"2000000 2000000 2000000\n0.5\n", "too many"},
      {"2 2\n999999999999999*0.5\n", "has extra numbers"},
      {"\x1f\x8b\x08\x08", "unpack it"},
      {"version https://git-lfs.github.com/spec/v1\n", "git-lfs"}};
  for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
    save(cases[n][0], strlen(cases[n][0]));
    expect_refusal(path, cases[n][1]);
  }
  save("\xff\xfe\x31\0\n\0", 6);
  expect_refusal(path, "UTF-16");
  expect_refusal(folder, "is a folder");
  assert_int_equal(unlink(path), 0);
  expect_refusal(path, "cannot read");
}

static void save_solution(const mesh *m, style s) {
  draft d = {.s = s};
  put_header(&d, m, 1);
  for (int record = 0; record < 2; record++) {
    begin(&d);
    for (int n = 0; n < (record ? (m->dimensions + 2) * count_of(m) : 4); n++)
      put(&d, 0.3, false);
    end(&d);
  }
  save(d.bytes, d.size);
}

static void faults_are_found_in_every_form(void **state) {
  (void)state;
  unsigned short seed[3] = {7, 8, 9};
  for (int n = 0; n < 2 * STYLES; n++) {
    const style s = style_of(n % STYLES);
    const bool is_3d = n >= STYLES;
    mesh m = random_mesh(seed, 2 + is_3d, 5, 3, is_3d ? 2 : 1);
    draft d = save_mesh(&m, s);
    save(d.bytes, d.size - (s.is_text ? 28 : 9));
    expect_refusal(path, s.has_iblank ? "expected" : "ends too soon");
    begin(&d);
    put(&d, 0.5, false);
    end(&d);
    save(d.bytes, d.size);
    expect_refusal(path, "extra numbers");
    save_solution(&m, s);
    expect_refusal(path, "solution (q)");
    if (s.is_counted) {
      d = (draft){.s = s};
      put_header(&d, &m, 3);
      for (int block = 0; block < 3; block++)
        put_block(&d, &m);
      save(d.bytes, d.size);
      expect_refusal(path, "has 3 blocks");
    }
    if (s.has_iblank) {
      m.iblank[7] = m.iblank[9] = 0;
      save_mesh(&m, s);
      expect_refusal(path, is_3d ? "node 3, 2, 1 (the first of 2): IBLANK is 0" : "node 3, 2 (");
      m.iblank[7] = m.iblank[9] = 1;
    }
    m.at[1][8] = NAN;
    save_mesh(&m, s);
    expect_refusal(path, "is not a finite number");
    if (!s.is_text) expect_refusal(path, is_3d ? "node 4, 2, 1: y" : "node 4, 2: y");
  }
}

static void ignore(void *context, int coordinate, const int node[AF_AXES], double value) {
  (void)context, (void)coordinate, (void)node;
  assert_true(isfinite(value));
}

static void a_damaged_file_is_refused_or_can_be_read(void **state) {
  (void)state;
  unsigned short seed[3] = {10, 11, 12};
  for (int n = 0; n < 20 * STYLES; n++) {
    const mesh m = random_mesh(seed, 2 + n / STYLES % 2, 3, 2, 1 + n / STYLES % 2);
    draft d = save_mesh(&m, style_of(n % 3 ? n % STYLES : n % 4));
    d.bytes[nrand48(seed) % 48] = (char)nrand48(seed);
    save(d.bytes, nrand48(seed) % 4 ? d.size : nrand48(seed) % d.size);
    af_plot3d grid;
    af_error error = {""};
    if (af_plot3d_survey(path, &grid, &error) == AF_OK) {
      assert_int_equal(af_plot3d_read(path, &grid, ignore, NULL, &error), AF_OK);
    } else {
      assert_non_null(strstr(error.message, path));
    }
  }
}

static void a_file_that_changes_after_its_survey_is_refused(void **state) {
  (void)state;
  unsigned short seed[3] = {13, 14, 15};
  const mesh m = random_mesh(seed, 2, 4, 3, 1), other = random_mesh(seed, 2, 3, 4, 1);
  for (int n = 0; n < STYLES; n++) {
    const draft d = save_mesh(&m, style_of(n));
    const af_plot3d grid = survey();
    af_error error;
    save(d.bytes, d.size / 3);
    assert_int_equal(af_plot3d_read(path, &grid, ignore, NULL, &error), AF_BAD_INPUT);
    save_mesh(&other, style_of(n));
    assert_int_equal(af_plot3d_read(path, &grid, ignore, NULL, &error), AF_BAD_INPUT);
  }
}

static int make_folder(void **state) {
  (void)state;
  const char *base = getenv("TMPDIR");
  (void)snprintf(folder, sizeof folder, "%s/aflux-plot3d-XXXXXX", base ? base : "/tmp");
  if (!mkdtemp(folder)) return -1;
  (void)snprintf(path, sizeof path, "%s/grid", folder);
  return 0;
}

static int remove_folder(void **state) {
  (void)state;
  (void)unlink(path);
  return rmdir(folder);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_form_gives_the_same_nodes),
      cmocka_unit_test(one_or_two_planes_make_a_2d_grid),
      cmocka_unit_test(rounding_does_not_bend_a_plane),
      cmocka_unit_test(text_is_read_as_people_write_it),
      cmocka_unit_test(lines_settle_what_the_count_cannot),
      cmocka_unit_test(a_refusal_names_the_place_and_the_cause),
      cmocka_unit_test(faults_are_found_in_every_form),
      cmocka_unit_test(a_damaged_file_is_refused_or_can_be_read),
      cmocka_unit_test(a_file_that_changes_after_its_survey_is_refused)};
  return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
