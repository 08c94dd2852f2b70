/* Declarations for pipeline/cli/command.h, which includes this. */
