/* Each test program defines one function that adds its tests; main.c runs them. */
#ifndef IW_TESTS_SUPPORT_SUITE_H
#define IW_TESTS_SUPPORT_SUITE_H

#include "core/cpu.h"

#include <check.h>

/* Leaves out the tests that cannot run here. If none runs, the program tells CTest that it was skipped. */
void add_tests(TCase *tests);

/* For tests that need what a machine may lack. List it under isowave_optional_cases in the folder's
 * CMakeLists.txt, so that CTest runs or skips it apart from the others. */
TCase *optional_case(const char *name);

/* Adds a loop test to the optional cases "avx2" and, if the code under test is that wide, "avx512". Each
 * starts with those instructions in use, and is left out if the processor lacks them. Arm's levels stand in.
 */
void add_vector_test(const TTest *test, int count, iw_vectors widest);

#endif
