/* Declarations for pipeline/cli/command.h, which includes this. */
iw_command_function iw_command_pack, iw_command_unpack, iw_command_tessellate;

/* The work of info and verify on a packed grid. */
iw_status iw_command_packed_info(const iw_call *call, iw_error *err);
iw_status iw_command_verify_packed(const iw_call *call, const char *path, iw_error *err);
