/* The values that people type: numbers, lists and names. */
#ifndef IW_IO_TEXT_VALUES_H
#define IW_IO_TEXT_VALUES_H

#include "core/bytes.h"
#include "core/clock.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Strings that it owns. Start it zeroed. */
typedef struct {
    char **items;
    size_t count, capacity;
} iw_list;

/* Takes over `item`. False when that is null or there is no room. */
bool iw_list_add(iw_list *list, char *item);

/* Appends the parts of `text` between commas, as iw_name_in gives them. Commas within quotes or brackets do
 * not count. */
bool iw_list_split(iw_list *list, const char *text);
void iw_list_free(iw_list *list);

/* Each spells any text so that it comes back from such a list: on one line and as plainly as it can, or so
 * that it also passes through an INI file and a terminal. */
void iw_append_item(iw_bytes *out, const char *item);
void iw_append_ini_item(iw_bytes *out, const char *item);

/* Whether each such part is valid. It needs no memory, so false means a wrong text. */
bool iw_list_of_numbers(const char *text, bool (*is_valid)(const char *item));

/* A copy of `length` characters, without white space or a pair of quotes round them. */
char *iw_trimmed(const char *text, size_t length);

/* The same, but it also reads the shell's $'...', with \n, \t, \\ and \xHH. */
char *iw_name_in(const char *text, size_t length);

/* Each takes the whole text, and only a finite value. `end`, unless null, allows a rest and points to it. */
bool iw_parse_number(const char *text, double *value, const char **end);
bool iw_parse_integer(const char *text, int64_t *value);

/* Returns how many numbers there are between commas, or 0 for more than `most` or anything else. */
int iw_parse_numbers(const char *text, double *values, int most);

/* The shortest text that reads back as `value`. */
typedef struct {
    char text[32];
} iw_numeral;
iw_numeral iw_numeral_of(double value);

typedef struct {
    char text[96];
} iw_date_text;

/* Such as 2020-01-31 06:00:00, in UTC and the clock's calendar, to a millisecond; "" if it has no date. */
iw_date_text iw_date_text_of(const iw_clock *clock, double time);

/* The time's numeral, and any date in brackets. */
iw_date_text iw_moment_of(const iw_clock *clock, double time);

/* Whether two names are one but for letter case and '-' for '_'. */
bool iw_same_name(const char *a, const char *b);

/* The fewest letters to add, drop, change or swap to make one name the other, compared as above. */
size_t iw_name_distance(const char *a, const char *b);

#endif
