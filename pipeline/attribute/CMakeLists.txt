target_sources(iw_pipeline PRIVATE
  check.c
  open.c
  paint.c
  sample.c
  sketcher.c
  source.c
  tolerance.c
  visit.c)
