/* ADIOS2, for openPMD in BP folders. */
#include "cli/modules/module.h"

#include <adios2_c.h>

// clang-format off
#define ROWS(F, V) \
    F(adios2_error, adios2_attribute_data, (void *data, size_t *size, const adios2_attribute *attribute), \
      (data, size, attribute)) \
    F(adios2_error, adios2_attribute_is_value, (adios2_bool *result, const adios2_attribute *attribute), \
      (result, attribute)) \
    F(adios2_error, adios2_attribute_name, (char *name, size_t *size, const adios2_attribute *attribute), \
      (name, size, attribute)) \
    F(adios2_error, adios2_attribute_size, (size_t *size, const adios2_attribute *attribute), \
      (size, attribute)) \
    F(adios2_error, adios2_attribute_type, (adios2_type *type, const adios2_attribute *attribute), \
      (type, attribute)) \
    F(adios2_error, adios2_begin_step, \
      (adios2_engine *engine, adios2_step_mode mode, float timeout_seconds, adios2_step_status *status), \
      (engine, mode, timeout_seconds, status)) \
    F(adios2_error, adios2_close, (adios2_engine *engine), (engine)) \
    F(adios2_io *, adios2_declare_io, (adios2_adios *adios, const char *name), (adios, name)) \
    F(adios2_error, adios2_end_step, (adios2_engine *engine), (engine)) \
    F(adios2_error, adios2_finalize, (adios2_adios *adios), (adios)) \
    V(void, adios2_free_blockinfo, (adios2_varinfo *data_blocks), (data_blocks)) \
    F(adios2_error, adios2_get, \
      (adios2_engine *engine, adios2_variable *variable, void *data, adios2_mode launch), \
      (engine, variable, data, launch)) \
    F(adios2_adios *, adios2_init_serial, (void), ()) \
    F(adios2_error, adios2_inquire_all_attributes, \
      (adios2_attribute ***attributes, size_t *size, adios2_io *io), (attributes, size, io)) \
    F(adios2_error, adios2_inquire_all_variables, \
      (adios2_variable ***variables, size_t *size, adios2_io *io), (variables, size, io)) \
    F(adios2_attribute *, adios2_inquire_attribute, (adios2_io *io, const char *name), (io, name)) \
    F(adios2_varinfo *, adios2_inquire_blockinfo, \
      (adios2_engine *engine, adios2_variable *variable, size_t step), (engine, variable, step)) \
    F(adios2_variable *, adios2_inquire_variable, (adios2_io *io, const char *name), (io, name)) \
    F(adios2_engine *, adios2_open, (adios2_io *io, const char *name, adios2_mode mode), (io, name, mode)) \
    F(adios2_error, adios2_set_engine, (adios2_io *io, const char *engine_type), (io, engine_type)) \
    F(adios2_error, adios2_set_parameters, (adios2_io *io, const char *parameters), (io, parameters)) \
    F(adios2_error, adios2_set_selection, \
      (adios2_variable *variable, size_t ndims, const size_t *start, const size_t *count), \
      (variable, ndims, start, count)) \
    F(adios2_error, adios2_set_step_selection, \
      (adios2_variable *variable, size_t step_start, size_t step_count), \
      (variable, step_start, step_count)) \
    F(adios2_error, adios2_variable_name, (char *name, size_t *size, const adios2_variable *variable), \
      (name, size, variable)) \
    F(adios2_error, adios2_variable_ndims, (size_t *ndims, const adios2_variable *variable), \
      (ndims, variable)) \
    F(adios2_error, adios2_variable_shape, (size_t *shape, const adios2_variable *variable), \
      (shape, variable)) \
    F(adios2_error, adios2_variable_shapeid, (adios2_shapeid *shapeid, const adios2_variable *variable), \
      (shapeid, variable)) \
    F(adios2_error, adios2_variable_steps, (size_t *steps, const adios2_variable *variable), \
      (steps, variable)) \
    F(adios2_error, adios2_variable_type, (adios2_type *type, const adios2_variable *variable), \
      (type, variable))
// clang-format on

IW_MODULE("isowave-adios.so", ROWS)
