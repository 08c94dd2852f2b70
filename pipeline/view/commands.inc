/* Rows of the list in pipeline/cli/main.c. */
    {"view", IW_FOR_VIEW, 1, SIZE_MAX, iw_command_view, "IN.isw... [--color NAME] [--level N] -o OUT.html",
     "Write one page that shows the surfaces in a browser, offline"},
