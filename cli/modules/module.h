/* Libraries that few commands need are behind modules, which the program loads at their first use. Loading
 * them all would take longer than decoding a small surface. A module exports one table of functions,
 * `iw_module`. */
#ifndef IW_CLI_MODULES_MODULE_H
#define IW_CLI_MODULES_MODULE_H

/* The table of the module in `file`, which `*loaded` remembers. From any thread. If the module cannot be
 * loaded the program ends, as for any missing library; outputs appear only whole, so nothing is lost. */
const void *iw_module_table(const char *file, const void *_Atomic *loaded);

#define IW_EXPORTED __attribute__((visibility("default")))

/* A file with `IW_MODULE("file", ROWS)` is compiled twice. In the module it is a table of a library's
 * functions, and in the program it defines functions of the same names, which call those. ROWS(F, V) has for
 * each either F(result, name, (parameters), (arguments)) or, without a result, V(void, ...). */
#define IW_MODULE_MEMBER(result, name, parameters, arguments) __typeof__(name) *to_##name;
#define IW_MODULE_ENTRY(result, name, parameters, arguments) name,
#define IW_MODULE_FUNCTION(result, name, parameters, arguments) \
    result name parameters {                                    \
        return module()->to_##name arguments;                   \
    }
#define IW_MODULE_PROCEDURE(result, name, parameters, arguments) \
    result name parameters {                                     \
        module()->to_##name arguments;                           \
    }

#ifdef IW_IN_MODULE
#define IW_MODULE(file, ROWS)                    \
    IW_EXPORTED const struct {                   \
        ROWS(IW_MODULE_MEMBER, IW_MODULE_MEMBER) \
    } iw_module = {ROWS(IW_MODULE_ENTRY, IW_MODULE_ENTRY)};
#else
#define IW_MODULE(file, ROWS)                                                         \
    static const struct { ROWS(IW_MODULE_MEMBER, IW_MODULE_MEMBER) } * module(void) { \
        static const void *_Atomic loaded;                                            \
        return iw_module_table(file, &loaded);                                        \
    }                                                                                 \
    ROWS(IW_MODULE_FUNCTION, IW_MODULE_PROCEDURE)
#endif

#endif
