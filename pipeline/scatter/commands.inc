/* Rows of the list in pipeline/cli/main.c. */
