isowave_module(encoder
  SOURCES
    compress.c
    curves.c
    encoder.c
    host.c
    keys.c
  USES iw_decoder iw_families iw_pipeline)
target_sources(iw_pipeline PRIVATE ../batch/percentile.c ../batch/shard.c ../replace.c)
