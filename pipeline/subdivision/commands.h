/* Declarations for pipeline/cli/command.h, which includes this. */

iw_command_function iw_command_subdivide;
