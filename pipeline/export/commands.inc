/* Rows of the list in pipeline/cli/main.c. */
    {"decode", IW_FOR_DECODE, 1, 1, iw_command_decode, "IN.isw [--level N] -o OUT.ply|obj",
     "Write a surface as a mesh"},
