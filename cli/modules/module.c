#include "cli/modules/module.h"

#include <dlfcn.h>
#include <stdio.h>
#include <unistd.h>

/* The program's run path leads to the modules. MPI's own plugins need its names to be global. */
const void *iw_module_table(const char *file, const void *_Atomic *loaded) {
    if (*loaded) return *loaded;
    void *module = dlopen(file, RTLD_LAZY | RTLD_GLOBAL);
    const void *table = module ? dlsym(module, "iw_module") : NULL;
    *loaded = table;
    if (table) return table;
    (void)fprintf(stderr,
                  "isowave: cannot load a part of the program, which is installed in lib/isowave: %s\n",
                  dlerror());
    _exit(1);
}
