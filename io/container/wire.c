#include "io/container/wire.h"

#include "core/alloc.h"

#include <string.h>

static void put_fixed(iw_bytes *out, uint64_t value, int size) {
    for (int i = 0; i < size; i++) iw_bytes_put(out, (uint8_t)(value >> 8 * i));
}

static uint64_t get_fixed(iw_cursor *in, uint64_t size) {
    const iw_span bytes = iw_get_span(in, size);
    uint64_t value = 0;
    for (size_t i = 0; i < bytes.size; i++) value |= (uint64_t)bytes.data[i] << 8 * i;
    return value;
}

iw_span iw_get_span(iw_cursor *in, uint64_t size) {
    in->failed |= size > in->rest.size;
    if (in->failed || size == 0) return (iw_span){0};
    const iw_span taken = {in->rest.data, (size_t)size};
    in->rest = (iw_span){taken.data + taken.size, in->rest.size - taken.size};
    return taken;
}

void *iw_get_room(iw_cursor *in, uint64_t count, size_t least_bytes, size_t item_size) {
    in->failed |= count > in->rest.size / least_bytes;
    if (in->failed) return NULL;
    void *room = iw_alloc_zero((size_t)count, item_size);
    if (!room) in->failed = in->out_of_memory = true;
    return room;
}

void iw_put_varint(iw_bytes *out, uint64_t value) {
    for (; value >= 128; value >>= 7) iw_bytes_put(out, (uint8_t)(value | 128));
    iw_bytes_put(out, (uint8_t)value);
}

uint64_t iw_get_varint(iw_cursor *in) {
    uint64_t value = 0;
    for (int shift = 0; shift < 64; shift += 7) {
        const uint64_t byte = get_fixed(in, 1);
        value |= (byte & 127) << shift;
        if (byte < 128) return in->failed ? 0 : value;
    }
    in->failed = true;
    return 0;
}

uint64_t iw_get_at_most(iw_cursor *in, uint64_t most) {
    const uint64_t value = iw_get_varint(in);
    in->failed |= value > most;
    return in->failed ? 0 : value;
}

static uint64_t zigzag(int64_t value) {
    return value < 0 ? ~((uint64_t)value << 1) : (uint64_t)value << 1;
}

static int64_t unzigzag(uint64_t code) {
    return code & 1 ? -(int64_t)(code >> 1) - 1 : (int64_t)(code >> 1);
}

void iw_put_signed(iw_bytes *out, int64_t value) {
    iw_put_varint(out, zigzag(value));
}

int64_t iw_get_signed(iw_cursor *in) {
    return unzigzag(iw_get_varint(in));
}

void iw_put_u32(iw_bytes *out, uint32_t value) {
    put_fixed(out, value, 4);
}

uint32_t iw_get_u32(iw_cursor *in) {
    return (uint32_t)get_fixed(in, 4);
}

uint64_t iw_bits_of(double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

double iw_double_of(uint64_t bits) {
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* One rounding only: powers of ten up to 10^22 are exact. */
static double times_ten_to(double digits, int exponent) {
    double power = 1;
    for (int i = 0; i < exponent || i < -exponent; i++) power *= 10;
    return exponent < 0 ? digits / power : digits * power;
}

/* A number's low three bits: up to 5 that many decimals, or one of these. */
enum { NUMBER_SCALED = 6, NUMBER_RAW = 7, EXACT_POWERS = 22 };

static bool put_decimal(iw_bytes *out, double value, int exponent) {
    const double scaled = times_ten_to(value, -exponent);
    if (!(scaled > -1e12 && scaled < 1e12)) return false;
    const int64_t digits = (int64_t)(scaled + (scaled < 0 ? -0.5 : 0.5));
    if (iw_bits_of(times_ten_to((double)digits, exponent)) != iw_bits_of(value)) return false;
    const bool few_decimals = exponent <= 0 && -exponent < NUMBER_SCALED;
    iw_put_varint(out, zigzag(digits) << 3 | (uint64_t)(few_decimals ? -exponent : NUMBER_SCALED));
    if (!few_decimals) iw_put_varint(out, (unsigned)(exponent + EXACT_POWERS));
    return true;
}

void iw_put_number(iw_bytes *out, double value) {
    for (int exponent = value > -1e4 && value < 1e4 ? 0 : EXACT_POWERS; exponent >= -EXACT_POWERS; exponent--)
        if (put_decimal(out, value, exponent)) return;
    uint64_t bits = iw_bits_of(value);
    int size = 8;
    for (; size > 1 && (bits & 255) == 0; size--) bits >>= 8;
    iw_put_varint(out, (uint64_t)(size - 1) << 3 | NUMBER_RAW);
    put_fixed(out, bits, size);
}

double iw_get_number(iw_cursor *in) {
    const uint64_t code = iw_get_varint(in), payload = code >> 3;
    const int form = (int)(code & 7);
    if (form == NUMBER_RAW) {
        in->failed |= payload > 7;
        return in->failed ? 0 : iw_double_of(get_fixed(in, payload + 1) << 8 * (7 - payload));
    }
    const int exponent =
        form == NUMBER_SCALED ? (int)iw_get_at_most(in, EXACT_POWERS + EXACT_POWERS) - EXACT_POWERS : -form;
    return times_ten_to((double)unzigzag(payload), exponent);
}

void iw_put_measure(iw_bytes *out, double value) {
    const uint32_t not_a_number = 0x7ff80000; /* processors disagree on its sign */
    iw_put_u32(out, value != value ? not_a_number : (uint32_t)((iw_bits_of(value) + 0x80000000u) >> 32));
}

double iw_get_measure(iw_cursor *in) {
    return iw_double_of((uint64_t)iw_get_u32(in) << 32);
}

enum { BOUND_LEAST_EXPONENT = -12, BOUND_MOST_EXPONENT = 6 };

static unsigned code_of_bound(double value) {
    int exponent = BOUND_LEAST_EXPONENT, digits = 0;
    while (exponent < BOUND_MOST_EXPONENT && times_ten_to(999, exponent) < value) exponent++;
    while (digits < 999 && times_ten_to(digits, exponent) < value) digits++;
    return (unsigned)((exponent - BOUND_LEAST_EXPONENT) * 1000 + digits);
}

static double bound_of_code(unsigned code) {
    return times_ten_to(code % 1000, (int)(code / 1000) + BOUND_LEAST_EXPONENT);
}

void iw_put_bound(iw_bytes *out, double value) {
    put_fixed(out, code_of_bound(value), 2);
}

double iw_get_bound(iw_cursor *in) {
    return bound_of_code((unsigned)get_fixed(in, 2));
}

double iw_round_bound(double value) {
    return bound_of_code(code_of_bound(value));
}

/* Text is a string of 5-bit codes: a common character, the end, or an escape with 4 or 8 more bits. */
static const char COMMON[] = "abcdefghijklmnopqrstuvwxyz/._";
static const char FIGURES[] = "0123456789=-, :\n";
enum { TEXT_END = 29, TEXT_FIGURE = 30, TEXT_BYTE = 31 };

typedef struct {
    uint32_t bits;
    int count;
} bit_queue;

static void put_bits(iw_bytes *out, bit_queue *queue, uint32_t bits, int count) {
    queue->bits |= bits << queue->count;
    for (queue->count += count; queue->count >= 8; queue->count -= 8, queue->bits >>= 8)
        iw_bytes_put(out, (uint8_t)queue->bits);
}

static uint32_t get_bits(iw_cursor *in, bit_queue *queue, int count) {
    for (; queue->count < count; queue->count += 8) queue->bits |= (uint32_t)get_fixed(in, 1) << queue->count;
    const uint32_t bits = queue->bits & ((1u << count) - 1);
    queue->bits >>= count;
    queue->count -= count;
    return bits;
}

void iw_put_text(iw_bytes *out, const char *text) {
    bit_queue queue = {0};
    for (const char *c = text; c && *c; c++) {
        const char *common = strchr(COMMON, *c), *figure = strchr(FIGURES, *c);
        if (common)
            put_bits(out, &queue, (uint32_t)(common - COMMON), 5);
        else if (figure)
            put_bits(out, &queue, (uint32_t)(figure - FIGURES) << 5 | TEXT_FIGURE, 9);
        else
            put_bits(out, &queue, (uint32_t)(uint8_t)*c << 5 | TEXT_BYTE, 13);
    }
    put_bits(out, &queue, TEXT_END, 5 + 7); /* the zeros fill the last byte */
}

char *iw_get_text(iw_cursor *in) {
    bit_queue queue = {0};
    iw_bytes text = {0};
    for (uint32_t code = get_bits(in, &queue, 5); code != TEXT_END && !in->failed;
         code = get_bits(in, &queue, 5)) {
        if (code == TEXT_BYTE)
            iw_bytes_put(&text, (uint8_t)get_bits(in, &queue, 8));
        else
            iw_bytes_put(&text,
                         (uint8_t)(code == TEXT_FIGURE ? FIGURES[get_bits(in, &queue, 4)] : COMMON[code]));
    }
    iw_bytes_put(&text, 0);
    if (text.failed) in->failed = in->out_of_memory = true;
    if (in->failed) iw_bytes_free(&text);
    return (char *)text.data;
}

uint32_t iw_crc32(uint32_t crc, iw_span bytes) {
    static const uint32_t NIBBLES[16] = {
        0x00000000, 0x1db71064, 0x3b6e20c8, 0x26d930ac, 0x76dc4190, 0x6b6b51f4, 0x4db26158, 0x5005713c,
        0xedb88320, 0xf00f9344, 0xd6d6a3e8, 0xcb61b38c, 0x9b64c2b0, 0x86d3d2d4, 0xa00ae278, 0xbdbdf21c};
    crc = ~crc;
    for (size_t i = 0; i < bytes.size; i++) {
        crc ^= bytes.data[i];
        crc = crc >> 4 ^ NIBBLES[crc & 15];
        crc = crc >> 4 ^ NIBBLES[crc & 15];
    }
    return ~crc;
}
