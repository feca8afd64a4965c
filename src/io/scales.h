/* What lets readers of netCDF, xarray among them, open a frame with its coordinates. */
#ifndef AF_IO_SCALES_H
#define AF_IO_SCALES_H

#include "io/datasets.h"
#include "io/hdf5_access.h"

/* HDF5 keeps the ties between arrays and scales in heaps, apart from its other structures. Start
 * them before any dataset exists, so that they directly follow the file's head. */
bool af_scales_start_heap(hid_t file, int dimensions, const af_datasets *datasets);
int64_t af_scales_heap_bytes(int dimensions, const af_datasets *datasets);

/* Makes the borders and centres the dimension scales of the arrays, and gives each array in a group
 * a second name at the root. All ranks must call it, but it does not communicate. */
bool af_scales_attach(hid_t file, const af_case *c, const af_datasets *datasets);

#endif
