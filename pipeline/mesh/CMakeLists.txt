target_sources(isowave PRIVATE ../cli/mesh.c)
