/* The command info, for a file of fields. */
#ifndef IW_PIPELINE_INPUT_INFO_H
#define IW_PIPELINE_INPUT_INFO_H

#include "pipeline/cli/command.h"

iw_command_function iw_command_field_info;

#endif
