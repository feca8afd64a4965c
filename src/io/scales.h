/* What lets readers of netCDF, xarray among them, open a frame with its coordinates. */
#ifndef AF_IO_SCALES_H
#define AF_IO_SCALES_H

#include "io/datasets.h"
#include "io/hdf5_access.h"

/* HDF5 keeps the ties between arrays and scales in heaps of this size, apart from its other
 * structures. Two hold those of any frame. */
enum { AF_HEAP_BYTES = 4096 };

/* The dataset of the cell centres along a direction. Frames of release 1 have none. */
af_dataset af_centres_dataset(int direction);

/* Call it before any dataset exists, so that the first heap directly follows the file's head. */
bool af_scales_start_heap(hid_t file);

/* Makes the edges and centres the dimension scales of the arrays, and gives each array in a group a
 * second name at the root. All ranks must call it, but it does not communicate. */
bool af_scales_attach(hid_t file, const af_datasets *datasets);

#endif
