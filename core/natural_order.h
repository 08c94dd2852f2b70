#ifndef IW_CORE_NATURAL_ORDER_H
#define IW_CORE_NATURAL_ORDER_H

/* As strcmp, but runs of digits go by their value: step_2 before step_10. */
int iw_compare_naturally(const char *a, const char *b);

#endif
