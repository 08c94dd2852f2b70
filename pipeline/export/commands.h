/* Declarations for pipeline/cli/command.h, which includes this. */

iw_command_function iw_command_render;

/* Lists the operands' surfaces, and makes sure that the output replaces none of them. The caller frees the
 * catalogue, also after a failure. */
iw_status iw_open_surfaces(const iw_call *call, iw_catalogue *catalogue, iw_error *err);

/* Warns if there were surfaces, but a region left no triangles of them. */
void iw_warn_of_empty_region(const iw_call *call, const iw_catalogue *catalogue, uint64_t triangles);
