/* Plot3D grid files of one block, text or binary. The content alone tells the form. */
#ifndef AF_CASE_PLOT3D_H
#define AF_CASE_PLOT3D_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "base/error.h"
#include "physics/choices.h"

/* How a file is written. */
typedef struct {
  bool is_text, is_big_endian, has_iblank;
  int marker_bytes; /* on each side of a Fortran record; 0 without records */
  int real_bytes;   /* 0 in a text */
  int header_numbers;
  int dimensions, nodes[AF_AXES];
} af_plot3d_form;

/* It holds no pointers, so one rank may survey a file and send this to the others. */
typedef struct {
  int dimensions;     /* 2 or 3: of the grid as af_plot3d_read gives it */
  int nodes[AF_AXES]; /* along each index; 1 along the third in 2D */
  bool is_single;     /* its numbers are binary floats of 4 bytes */
  af_plot3d_form form;
  bool is_flat; /* a 3D file that can do without the index and the coordinate below */
  int thin_index, thin_coordinate;
} af_plot3d;

/* Finds the form and checks the whole file: its length, and that every number is finite. */
af_status af_plot3d_survey(const char *path, af_plot3d *grid, af_error *error);

/* For a 3D file that is one or two planes thick along one index, and whose planes differ only in
 * one coordinate, which is constant in each but for rounding: makes `grid` describe the 2D grid of
 * the first plane. The other indices and coordinates keep their order, so x, z become x, y.
 * Returns false, changing nothing, for any other file. The survey does this for one plane. */
bool af_plot3d_flatten(af_plot3d *grid);

/* Streams the file: calls `take` once for each coordinate of each node. All count from 0. */
typedef void af_plot3d_taker(void *context, int coordinate, const int node[AF_AXES], double value);
af_status af_plot3d_read(const char *path, const af_plot3d *grid, af_plot3d_taker *take,
                         void *context, af_error *error);

/* ---- The rest is only for plot3d*.c */

enum { AF_PLOT3D_INTEGER_BYTES = 4, AF_PLOT3D_BUFFER = 8192, AF_PLOT3D_MOST_FORMS = 8 };

/* An open file, as a row of numbers. */
typedef struct {
  const char *path;
  FILE *file;
  int64_t size;
  af_plot3d_form form;
  double value;    /* the last number read */
  bool is_integer; /* as it is written */
  int64_t line;    /* or record */
  bool has_ended;  /* there was no number left to read */
  bool is_cut;     /* the file ends inside a number or a record */
  int64_t left;    /* repeats of the value in a text, or bytes of the record */
  int64_t record_bytes;
  bool is_in_record;
  size_t at, end;
  char text[AF_PLOT3D_BUFFER + 1];
} af_plot3d_input;

/* Opening sets form.is_text. After a success the caller closes `file`. */
af_status af_plot3d_open(const char *path, af_plot3d_input *input, af_error *error);
void af_plot3d_rewind(af_plot3d_input *input, af_plot3d_form form);
af_status af_plot3d_next(af_plot3d_input *input, bool wants_integer, af_error *error);
af_status af_plot3d_next_in_text(af_plot3d_input *input, af_error *error);

/* The numbers of a text, or the bytes of a binary file without its markers: those that are there,
 * and those that its records promise. Reals hold them exactly, and cannot overflow. */
typedef struct {
  double found, promised;
  bool is_cut;
} af_plot3d_length;
af_status af_plot3d_measure(af_plot3d_input *input, af_plot3d_length *length, af_error *error);

/* The forms that fit the file's length, the likeliest first. Fails if there is none. */
af_status af_plot3d_find_forms(af_plot3d_input *input, af_plot3d_form forms[AF_PLOT3D_MOST_FORMS],
                               int *count, af_error *error);

#endif
