/* The netCDF library, for its classic formats. */
#include "cli/modules/module.h"

#include <netcdf.h>

// clang-format off
#define ROWS(F, V) \
    F(int, nc_open, (const char *path, int mode, int *file), (path, mode, file)) \
    F(int, nc_close, (int file), (file)) \
    F(const char *, nc_strerror, (int code), (code)) \
    F(int, nc_inq, (int file, int *dimensions, int *variables, int *attributes, int *unlimited), \
      (file, dimensions, variables, attributes, unlimited)) \
    F(int, nc_inq_type, (int file, nc_type type, char *name, size_t *size), (file, type, name, size)) \
    F(int, nc_inq_dim, (int file, int dimension, char *name, size_t *length), (file, dimension, name, length)) \
    F(int, nc_inq_dimid, (int file, const char *name, int *dimension), (file, name, dimension)) \
    F(int, nc_inq_var, (int file, int variable, char *name, nc_type *type, int *rank, int *dimensions, int *attributes), \
      (file, variable, name, type, rank, dimensions, attributes)) \
    F(int, nc_inq_varid, (int file, const char *name, int *variable), (file, name, variable)) \
    F(int, nc_inq_var_fill, (int file, int variable, int *unfilled, void *fill), (file, variable, unfilled, fill)) \
    F(int, nc_inq_attname, (int file, int variable, int number, char *name), (file, variable, number, name)) \
    F(int, nc_inq_att, (int file, int variable, const char *name, nc_type *type, size_t *length), \
      (file, variable, name, type, length)) \
    F(int, nc_get_att, (int file, int variable, const char *name, void *values), (file, variable, name, values)) \
    F(int, nc_get_var, (int file, int variable, void *values), (file, variable, values)) \
    F(int, nc_get_var_double, (int file, int variable, double *values), (file, variable, values)) \
    F(int, nc_get_vara, (int file, int variable, const size_t *start, const size_t *count, void *values), \
      (file, variable, start, count, values))
// clang-format on

IW_MODULE("isowave-netcdf.so", ROWS)
