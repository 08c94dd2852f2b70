/* In a file of its own, so that the fuzzers can have the linker put theirs in its place. */
#include "io/container/wire.h"

bool iw_checksums_agree(uint32_t stored, uint32_t computed) {
    return stored == computed;
}
