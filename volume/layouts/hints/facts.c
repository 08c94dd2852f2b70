/* The small numbers round a dataset that look like geometry, whichever way their names are spelt. */
#include "volume/layouts/hints/hints.h"

#include "volume/input/listing_cache.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define GROUPS                                                                                         \
    "grid mesh domain geometry coords coordinates header meta metadata params parameters info config " \
    "settings box"

static void add_fact(iw_facts *facts, const char *name, const char *path, bool is_attribute) {
    iw_fact *fact = IW_ARENA_PUSH(&facts->in->arena, facts->at, facts->count);
    if (!fact) return;
    *fact = (iw_fact){.name = name, .path = path, .is_attribute = is_attribute};
    for (size_t used = 0; *name && !strchr("[(", *name) && used + 1 < sizeof fact->word; name++)
        if (isalnum((unsigned char)*name)) fact->word[used++] = *name;
}

/* No such name holds a long number, as those of steps do. */
static bool counts_steps(const char *name) {
    const char *digits = name + strcspn(name, "0123456789");
    return strspn(digits, "0123456789.") > 1;
}

static void add_object(iw_facts *facts, const char *path, bool with_groups) {
    const iw_h5 *h5 = &facts->in->h5;
    const iw_strings attributes = iw_h5_attributes(h5, path);
    for (size_t i = 0; i < attributes.count; i++) add_fact(facts, attributes.at[i], path, true);
    const iw_strings names = iw_h5_is_group(h5, path) ? iw_h5_children(h5, path) : (iw_strings){0};
    for (size_t i = 0; i < names.count; i++)
        if (!counts_steps(names.at[i]))
            add_fact(facts, names.at[i], iw_h5_join(h5, path, names.at[i]), false);
    for (size_t i = 0; i < names.count && with_groups; i++)
        if (iw_is_one_of(names.at[i], GROUPS)) add_object(facts, iw_h5_join(h5, path, names.at[i]), false);
}

/* Of one object, read once for all steps. Null when out of memory. */
static const iw_facts *gather(iw_input *lister, const char *path) {
    void **note = iw_input_note(lister, path);
    iw_facts *facts = note ? *note : NULL;
    if (!note || facts || !IW_ARENA_NEW(&lister->arena, facts, 1)) return facts;
    facts->in = lister;
    add_object(facts, iw_text(lister, "%s", path), true);
    return *note = facts;
}

iw_facts iw_facts_round(iw_input *in, const char *path) {
    iw_facts all = {.in = in, .path = path};
    for (const char *object = path; object; object = iw_above(in, object)) {
        const iw_facts *own = gather(iw_listing_enter(in), object);
        iw_listing_leave(in);
        for (size_t i = 0; own && i < own->count; i++) {
            iw_fact *added = IW_ARENA_PUSH(&in->arena, all.at, all.count);
            if (added) *added = own->at[i];
        }
    }
    return all;
}

static iw_numbers values_of(const iw_h5 *h5, const iw_fact *fact) {
    if (fact->is_attribute) return iw_h5_numbers(h5, fact->path, fact->name);
    iw_view view;
    const bool is_small = iw_h5_shape(h5, fact->path, &view) && view.rank <= 2 &&
                          view.shape[0] <= IW_LONGEST_FACT && view.shape[1] <= IW_LONGEST_FACT &&
                          !iw_h5_has(h5, fact->path, "CLASS");
    return is_small ? iw_h5_numbers(h5, fact->path, NULL) : (iw_numbers){0};
}

iw_finding iw_facts_find(const iw_facts *facts, const char *words, unsigned counts) {
    for (size_t i = 0; i < facts->count; i++) {
        if (!iw_is_one_of(facts->at[i].word, words)) continue;
        const iw_numbers values = values_of(&facts->in->h5, facts->at + i);
        if (values.count > IW_LONGEST_FACT || !(counts >> values.count & 1)) continue;
        iw_finding found = {.name = facts->at[i].name, .count = values.count};
        for (size_t k = 0; k < values.count || k < 3; k++) found.at[k] = values.at[k % values.count];
        return found;
    }
    return (iw_finding){0};
}

iw_finding iw_facts_find_each(const iw_facts *facts, const char *words) {
    iw_finding all = {.at = {NAN, NAN, NAN}};
    char own[256] = "";
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; words[i] && i + 1 < sizeof own; i++)
            own[i] = *(words[i] == '?' ? &"xyz"[axis] : words + i);
        const iw_finding one = iw_facts_find(facts, own, IW_SINGLE);
        if (!one.name) continue;
        all.name = all.count++ ? iw_text(facts->in, "%s, %s", all.name, one.name) : one.name;
        all.at[axis] = one.at[0];
    }
    return all;
}
