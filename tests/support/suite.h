/* Each test program defines one function that adds its tests; main.c runs them. */
#ifndef IW_TESTS_SUPPORT_SUITE_H
#define IW_TESTS_SUPPORT_SUITE_H

#include <check.h>

void add_tests(TCase *tests);

#endif
