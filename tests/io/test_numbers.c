/* Numbers that are written as text. */
#include "core/random.h"
#include "io/import/scanner.h"
#include "tests/support/inputs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool parse(const char *word, double *value) {
    return iw_token_number((iw_token){word, strlen(word)}, value);
}

START_TEST(every_spelling_is_rounded_as_by_the_c_library) {
    uint64_t seed = 1;
    for (int n = 0; n < 30000; n++) {
        const double number = (iw_random_unit(&seed) - 0.5) * pow(10, (int)(iw_random(&seed) % 60) - 30);
        const int digits = (int)(iw_random(&seed) % 22);
        const char *word = n % 3 == 0   ? text("%.*g", digits, number)
                           : n % 3 == 1 ? text("%+.*E", digits, number)
                                        : text("%.*f", digits, number);
        double value = 0;
        const double wanted = strtod(word, NULL);
        if (!parse(word, &value) || value != wanted || signbit(value) != signbit(wanted))
            ck_abort_msg("%s became %.17g", word, value);
    }
}
END_TEST

/* Also halfway between two doubles, where any error shows. */
START_TEST(numbers_of_any_size_are_too) {
    uint64_t seed = 2;
    for (int n = 0; n < 60000; n++) {
        const double number = ldexp(1 + iw_random_unit(&seed), (int)(iw_random(&seed) % 2100) - 1078);
        const long double middle = ((long double)number + nextafter(number, 0)) / 2;
        const char *word = text("%.*Le", 14 + n % 6, n / 6 % 2 ? middle : number);
        double value = 0;
        if (!parse(word, &value) || value != strtod(word, NULL)) ck_abort_msg("%s became %.17g", word, value);
    }
    for (const char *const *word =
             STRINGS("9007199254740993", "9007199254740995", "0.00012345678901234567891", "0e400",
                     "18446744073709551616", "1.7976931348623159e308", "000000000000000000001.5");
         *word; word++) {
        double value = 0;
        ck_assert_msg(parse(*word, &value) && value == strtod(*word, NULL), "%s became %.17g", *word, value);
    }
}
END_TEST

START_TEST(fortran_has_its_own_exponents) {
    double value = 0;
    ck_assert(parse("-0.125-100", &value) && value == -0.125e-100);
    ck_assert(parse("1.+101", &value) && value == 1e101);
    ck_assert(parse("2.5D-03", &value) && value == 2.5e-3);
    for (const char *const *word =
             STRINGS(".", "-", "e5", "1e", "1e+", "1.5-10", "1-100", "1.2.3", "1.5-1x0", "***");
         *word; word++)
        ck_assert_msg(!parse(*word, &value), "%s is taken", *word);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_spelling_is_rounded_as_by_the_c_library);
    tcase_add_test(tests, numbers_of_any_size_are_too);
    tcase_add_test(tests, fortran_has_its_own_exponents);
}
