/* The container's plain values: integers, numbers, text and checksums. docs/format.md gives each byte. */
#ifndef IW_IO_CONTAINER_WIRE_H
#define IW_IO_CONTAINER_WIRE_H

#include "core/bytes.h"

void iw_put_varint(iw_bytes *out, uint64_t value);
void iw_put_signed(iw_bytes *out, int64_t value);
void iw_put_u32(iw_bytes *out, uint32_t value);

uint64_t iw_bits_of(double value);
double iw_double_of(uint64_t bits);

/* Exact. Numbers that people type, such as 0.1 or 28, take one to three bytes. */
void iw_put_number(iw_bytes *out, double value);

/* Six digits and a double's range, in four bytes. */
void iw_put_measure(iw_bytes *out, double value);

/* A length in cells, rounded up to three digits, in two bytes. */
void iw_put_bound(iw_bytes *out, double value);
double iw_round_bound(double value);

/* Any string; null counts as empty. File names take about five bits a character. */
void iw_put_text(iw_bytes *out, const char *text);

/* Reading past the end, or a malformed value, yields zero and sets `failed` for good. */
typedef struct {
    iw_span rest;
    bool failed, out_of_memory;
} iw_cursor;

iw_span iw_get_span(iw_cursor *in, uint64_t size);
uint64_t iw_get_varint(iw_cursor *in);
int64_t iw_get_signed(iw_cursor *in);
uint32_t iw_get_u32(iw_cursor *in);
double iw_get_number(iw_cursor *in);
double iw_get_measure(iw_cursor *in);
double iw_get_bound(iw_cursor *in);

/* A varint that fails if it exceeds `most`. */
uint64_t iw_get_at_most(iw_cursor *in, uint64_t most);

/* A new string, which the caller frees; null on failure. */
char *iw_get_text(iw_cursor *in);

/* Zeroed room for `count` items that each take `least_bytes` or more of the rest; null on failure. */
void *iw_get_room(iw_cursor *in, uint64_t count, size_t least_bytes, size_t item_size);

/* CRC-32 as in zlib. Start from 0, and pass the result on to continue. */
uint32_t iw_crc32(uint32_t crc, iw_span bytes);

/* Every reader compares checksums through this. */
bool iw_checksums_agree(uint32_t stored, uint32_t computed);

#endif
