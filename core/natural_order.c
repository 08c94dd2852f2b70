#include "core/order.h"

#include <ctype.h>
#include <string.h>

static const char DIGITS[] = "0123456789";

int iw_compare_naturally(const char *a, const char *b) {
    for (const char *x = a, *y = b; *x || *y;) {
        if (!isdigit((unsigned char)*x) || !isdigit((unsigned char)*y)) {
            if (*x != *y) return (unsigned char)*x - (unsigned char)*y;
            x++;
            y++;
            continue;
        }
        x += strspn(x, "0");
        y += strspn(y, "0");
        const size_t length = strspn(x, DIGITS), other = strspn(y, DIGITS);
        if (length != other) return length < other ? -1 : 1;
        const int order = strncmp(x, y, length);
        if (order != 0) return order;
        x += length;
        y += length;
    }
    return strcmp(a, b);
}
