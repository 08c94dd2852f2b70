/* Rows of the table in pipeline/settings/table.c, for members such as AT(mesh.NAME). */
