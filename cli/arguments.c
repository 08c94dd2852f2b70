#include "cli/command.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/text/pattern.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    char text[40];
} flag_name;

static flag_name flag_of(const iw_setting *row) {
    flag_name flag;
    (void)snprintf(flag.text, sizeof flag.text, "--%s", row->flag ? row->flag : row->key);
    for (char *c = strchr(flag.text, '_'); c; c = strchr(c, '_')) *c = '-';
    return flag;
}

typedef struct {
    const iw_setting *row; /* null for --set */
    const char *value;
} option;

static iw_status refuse_flag(const iw_command *command, const char *word, const char *name, iw_error *err) {
    if (iw_setting_find(name))
        return iw_fail(err, IW_ERR_USAGE, "%s does not take --%s; see `isowave %s --help`", command->name,
                       name, command->name);
    const iw_setting *nearest = iw_setting_nearest(name, command->bit);
    if (nearest)
        return iw_fail(err, IW_ERR_USAGE, "unknown option %s; did you mean %s?", word, flag_of(nearest).text);
    return iw_fail(err, IW_ERR_USAGE, "unknown option %s; see `isowave %s --help`", word, command->name);
}

/* Takes --name, --name=value or --name value, and moves `*at` to the last word taken. */
static iw_status take_option(const iw_command *command, int count, char **words, int *at, option *taken,
                             iw_error *err) {
    const char *word = words[*at], *equals = strchr(word, '=');
    const char *start = strcmp(word, "-o") == 0 ? "output" : word + strspn(word, "-");
    char name[64];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    const bool sets = command->bit == IW_FOR_RUN && strcmp(name, "set") == 0;
    *taken = (option){sets ? NULL : iw_setting_for(name, command->bit), equals ? equals + 1 : NULL};
    if (!sets && !taken->row) return refuse_flag(command, word, name, err);
    if (taken->value) return IW_OK;
    if (taken->row && !taken->row->value)
        taken->value = "yes";
    else if (*at + 1 < count)
        taken->value = words[++*at];
    return taken->value ? IW_OK : iw_fail(err, IW_ERR_USAGE, "%s needs a value", word);
}

static iw_status apply_assignment(iw_settings *settings, const char *assignment, iw_error *err) {
    const char *equals = strchr(assignment, '=');
    if (!equals) return iw_fail(err, IW_ERR_USAGE, "--set: '%s' is not section.key=value", assignment);
    char *name = iw_trimmed(assignment, (size_t)(equals - assignment)),
         *value = iw_trimmed(equals + 1, strlen(equals + 1));
    const iw_status status =
        name && value ? iw_settings_set(settings, name, value, NULL, err) : iw_fail_memory(err);
    if (status != IW_OK) iw_error_prefix(err, "--set");
    iw_free(name);
    iw_free(value);
    return status;
}

/* Someone who repeats a list's flag means both, and must not silently get the last. */
static iw_status apply_again(iw_settings *settings, const option *earlier, const option *one, iw_error *err) {
    const iw_setting *row = one->row;
    if (!row->repeats && row->value && strstr(row->value, ",..."))
        return iw_fail(err, IW_ERR_USAGE, "given twice; give one list, such as \"%s, %s\"", earlier->value,
                       one->value);
    if (strcmp(row->key, "path") == 0)
        return iw_fail(err, IW_ERR_USAGE, "given twice; a call has one output");
    if (!row->repeats) return iw_settings_store(settings, row, one->value, NULL, err);
    char *both = iw_print("%s, %s", settings->texts[row - IW_SETTINGS], one->value);
    const iw_status status = both ? iw_settings_store(settings, row, both, NULL, err) : iw_fail_memory(err);
    iw_free(both);
    return status;
}

static iw_status apply_options(iw_settings *settings, const option *options, size_t count, iw_error *err) {
    iw_status status = IW_OK;
    for (const option *one = options; one < options + count && status == IW_OK; one++) {
        if (!one->row) {
            status = apply_assignment(settings, one->value, err);
            continue;
        }
        const option *earlier = options;
        while (earlier->row != one->row) earlier++;
        status = earlier < one ? apply_again(settings, earlier, one, err)
                               : iw_settings_store(settings, one->row, one->value, NULL, err);
        if (status != IW_OK) iw_error_prefix(err, "%s", flag_of(one->row).text);
    }
    return status;
}

static bool holds_all(const iw_list *list, const iw_list *items) {
    size_t found = 0;
    for (size_t i = 0; i < items->count && found == i; i++)
        for (size_t k = 0; k < list->count && found == i; k++)
            found += strcmp(list->items[k], items->items[i]) == 0;
    return found == items->count;
}

/* Other fields or isovalues make another job, but fewer of the same ones make a part of this one. */
static iw_status apply_to_job(iw_call *call, const option *options, size_t count, iw_error *err) {
    static const char *const KEYS[] = {"dataset", "isovalues"};
    const char *const *texts[] = {&call->settings.datasets, &call->settings.isovalues};
    iw_list before[2] = {{0}}, after[2] = {{0}};
    bool room = true;
    for (int k = 0; k < 2; k++) room &= !*texts[k] || iw_list_split(&before[k], *texts[k]);
    const iw_status status = apply_options(&call->settings, options, count, err);
    for (int k = 0; k < 2; k++) {
        room &= !*texts[k] || iw_list_split(&after[k], *texts[k]);
        if (holds_all(&before[k], &after[k]) && !holds_all(&after[k], &before[k])) call->narrowed = KEYS[k];
        iw_list_free(&before[k]);
        iw_list_free(&after[k]);
    }
    return room ? status : iw_fail_memory(err);
}

static iw_status check_operands(const iw_command *command, const iw_call *call, iw_error *err) {
    if (call->operand_count > command->most_operands)
        return iw_fail(err, IW_ERR_USAGE, "unexpected '%s'; usage: isowave %s %s",
                       call->operands[command->most_operands], command->name, command->usage);
    if (call->operand_count >= command->least_operands) return IW_OK;
    return iw_fail(err, IW_ERR_USAGE, "usage: isowave %s %s", command->name, command->usage);
}

iw_status iw_parse_arguments(const iw_command *command, int count, char **words, iw_call *call,
                             iw_error *err) {
    option *options = NULL;
    size_t option_count = 0;
    if (!IW_NEW(call->operands, (size_t)count) || !IW_NEW(options, (size_t)count)) return iw_fail_memory(err);
    iw_status status = IW_OK;
    bool only_operands = false;
    for (int at = 0; at < count && status == IW_OK; at++)
        if (only_operands || words[at][0] != '-')
            call->operands[call->operand_count++] = words[at];
        else if (strcmp(words[at], "--") == 0)
            only_operands = true;
        else
            status = take_option(command, count, words, &at, &options[option_count++], err);
    if (status == IW_OK) status = check_operands(command, call, err);
    if (status == IW_OK && command->bit == IW_FOR_RUN && call->operand_count > 0)
        status = iw_settings_read(&call->settings, call->operands[0], err);
    if (status == IW_OK) status = apply_to_job(call, options, option_count, err);
    iw_free(options);
    return status == IW_OK ? iw_settings_check(&call->settings, err) : status;
}

iw_status iw_require(const iw_call *call, const char *key, iw_error *err) {
    const iw_setting *row = iw_setting_for(key, call->command->bit);
    if (call->settings.texts[row - IW_SETTINGS]) return IW_OK;
    if (call->command->bit == IW_FOR_RUN)
        return iw_fail(err, IW_ERR_USAGE, "%s: [%s] needs the key '%s'", call->operands[0], row->section,
                       row->key);
    return iw_fail(err, IW_ERR_USAGE, "%s is missing; usage: isowave %s %s",
                   strcmp(key, "path") == 0 ? "-o" : flag_of(row).text, call->command->name,
                   call->command->usage);
}

iw_status iw_refuse_flags(const iw_call *call, const char *keys, const char *reason, iw_error *err) {
    while (*(keys += strspn(keys, " "))) {
        char key[32];
        keys += snprintf(key, sizeof key, "%.*s", (int)strcspn(keys, " "), keys);
        const iw_setting *row = iw_setting_for(key, call->command->bit);
        if (row && call->settings.texts[row - IW_SETTINGS])
            return iw_fail(err, IW_ERR_USAGE, "%s %s", flag_of(row).text, reason);
    }
    return IW_OK;
}

static void print_setting(const iw_setting *row, bool as_key) {
    enum { COLUMN = 34 };
    const int width = as_key ? printf("  %s = %s", row->key, row->value ? row->value : "yes|no")
                             : printf("  %s %s", flag_of(row).text, row->value ? row->value : "");
    printf("%s%*s%s", width < COLUMN ? "" : "\n", width < COLUMN ? COLUMN - width : COLUMN, "", row->help);
    if (row->fallback && row->value) printf(" (%s)", row->fallback);
    printf("\n");
}

void iw_print_help(const iw_command *command) {
    const bool as_keys = command->bit == IW_FOR_RUN;
    printf("usage: isowave %s %s\n\n%s.\n", command->name, command->usage, command->summary);
    if (as_keys)
        printf(
            "These are the INI file's keys, with their defaults. Each is also a flag, such as --max-error.\n"
            "Relative paths start at the INI file's folder. The output's path may hold\n" IW_PLACEHOLDERS
            "; {step:06} pads with zeros.\n");
    const char *section = "";
    for (const iw_setting *row = IW_SETTINGS; row->key; row++) {
        if (!(row->commands & command->bit)) continue;
        if (strcmp(row->section, section) != 0) printf("\n");
        if (strcmp(row->section, section) != 0 && as_keys) printf("[%s]\n", row->section);
        section = row->section;
        print_setting(row, as_keys);
    }
}
