/* A fuzz target is one function. scripts/fuzz links it with libFuzzer, and the tests with replay.c. */
#ifndef IW_TESTS_FUZZ_FUZZ_H
#define IW_TESTS_FUZZ_FUZZ_H

#include "core/bytes.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : abort())

/* Makes a folder that lasts as long as the process, and goes there for the time of `work`. */
void in_scratch_folder(void (*work)(iw_span input), iw_span input);
void save(const char *path, iw_span bytes);

#endif
