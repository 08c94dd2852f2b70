/* lz4 and lzma, for VTK's files. */
#include "cli/modules/module.h"

#include <lz4.h>
#include <lzma.h>

// clang-format off
#define ROWS(F, V) \
    F(int, LZ4_decompress_safe, (const char *from, char *to, int packed, int size), (from, to, packed, size)) \
    F(lzma_ret, lzma_stream_buffer_decode, (uint64_t *memory, uint32_t flags, const lzma_allocator *allocator, \
                                            const uint8_t *from, size_t *taken, size_t packed, uint8_t *to, \
                                            size_t *given, size_t size), \
      (memory, flags, allocator, from, taken, packed, to, given, size))
// clang-format on

IW_MODULE("isowave-codecs.so", ROWS)
