/* What the parts of the bridge share. The bridge is a private library that the Python package loads
 * with ctypes. The two are built and installed together, so nothing here is a stable interface. */
#ifndef DCS_BRIDGE_BRIDGE_H
#define DCS_BRIDGE_BRIDGE_H

#include "base/error.h"

/* Marks a function that Python calls. analysis/src/dcsmc/_native.py declares each again. */
#define DCS_EXPORT __attribute__((visibility("default")))

/* Between the two, OpenBLAS has one thread unless OPENBLAS_NUM_THREADS is set, as in the program.
 * It then gets its threads back, since NumPy may share it. Pairs may nest, and may overlap in
 * several threads. */
void dcs_blas_serial_begin(void);
void dcs_blas_serial_end(void);

#endif
