/* Rows of the table in pipeline/settings/table.c, for members such as AT(subdivision.NAME). */
    {"mesh", "lossless", NULL, &IW_SWITCH, AT(subdivision.lossless), IW_FOR_ENCODING, .recorded = true,
     .help = "keep a subdivided mesh's own polygons, and its vertices to the precision"},
    {"mesh", "precision", "SHARE", &IW_POSITIVE, AT(subdivision.precision), IW_FOR_ENCODING, .recorded = true,
     .fallback = "1e-5", .help = "with --lossless, the step of coordinates as a share of the box's diagonal"},
    {"subdivide", "basis", "bilinear|bicubic|biquintic|doo|doo-sabin|polar", &IW_CHOICE, AT(subdivision.basis), IW_FOR_SUBDIVIDE,
     .fallback = "bicubic", .help = "the subdivision scheme"},
    {"subdivide", "levels", "N", &IW_INTEGER, AT(subdivision.levels), IW_FOR_SUBDIVIDE, .fallback = "1", .most = 12,
     .help = "how many times to subdivide"},
