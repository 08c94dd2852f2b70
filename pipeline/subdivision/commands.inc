/* Rows of the list in pipeline/cli/main.c. */
    {"subdivide", IW_FOR_SUBDIVIDE, 1, 1, iw_command_subdivide, "MESH [--basis NAME] [--levels N] -o OUT.obj",
     "Subdivide a mesh; OBJ keeps the polygons"},
