/* Rows of the table in pipeline/settings/table.c, for members such as AT(mesh.NAME). */
    {"mesh", "crease_angle", "DEGREES|none", &IW_POSITIVE_OR_NONE, AT(mesh.crease_angle), IW_FOR_ENCODING, .recorded = true,
     .fallback = "40", .help = "a mesh's edges that bend more are kept as creases"},
    {"mesh", "base", "MESH", &IW_TEXT, AT(mesh.base), IW_FOR_ENCODING,
     .help = "wrap a point cloud from this mesh, and not from its box"},
