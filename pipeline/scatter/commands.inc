/* Rows of the list in pipeline/cli/main.c. */
    {"triangulate", IW_FOR_TRIANGULATE, 1, 1, iw_command_triangulate, "FIELD|POINTS.csv --max-error T -o OUT.ply",
     "Cover heights with few triangles, within a bound"},
    {"resample", IW_FOR_RESAMPLE, 1, 1, iw_command_resample, "POINTS.csv|FIELD [--sites N] -o OUT.h5",
     "Interpolate scattered points on a grid"},
