#include "volume/layouts/hints/facts.h"

#include "volume/input/listing_cache.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define GROUPS                                                                                         \
    "grid mesh domain geometry coords coordinates header meta metadata params parameters info config " \
    "settings "                                                                                        \
    "box"

typedef struct {
    iw_input *lister;
    const char *path; /* of the object whose attributes are being added */
    iw_facts *facts;
} gathering;

static void add_fact(const gathering *job, const char *name, const char *path, bool is_attribute) {
    iw_fact *fact = IW_ARENA_PUSH(&job->lister->arena, job->facts->at, job->facts->count);
    if (!fact) return;
    *fact = (iw_fact){.name = iw_text(job->lister, "%s", name), .path = path, .is_attribute = is_attribute};
    for (size_t used = 0; *name && !strchr("[(", *name) && used + 1 < sizeof fact->word; name++)
        if (isalnum((unsigned char)*name)) fact->word[used++] = *name;
}

static herr_t add_attribute(hid_t object, const char *name, const H5A_info_t *info, void *context) {
    (void)object;
    (void)info;
    const gathering *job = context;
    add_fact(job, name, job->path, true);
    return 0;
}

/* No such name holds a long number, as those of steps do. */
static bool counts_steps(const char *name) {
    const char *digits = name + strcspn(name, "0123456789");
    return strspn(digits, "0123456789.") > 1;
}

static void add_object(gathering job, bool with_groups) {
    const iw_h5 *h5 = &job.lister->h5;
    (void)H5Aiterate_by_name(h5->id, job.path, H5_INDEX_NAME, H5_ITER_INC, NULL, add_attribute, &job,
                             h5->links);
    const iw_strings names = iw_h5_is_group(h5, job.path) ? iw_h5_children(h5, job.path) : (iw_strings){0};
    for (size_t i = 0; i < names.count; i++)
        if (!counts_steps(names.at[i]))
            add_fact(&job, names.at[i], iw_h5_join(h5, job.path, names.at[i]), false);
    for (size_t i = 0; i < names.count && with_groups; i++)
        if (iw_is_one_of(names.at[i], GROUPS))
            add_object((gathering){job.lister, iw_h5_join(h5, job.path, names.at[i]), job.facts}, false);
}

static iw_status gather(iw_input *lister, void *context) {
    gathering *job = context;
    void **note = iw_input_note(lister, job->path);
    job->facts = note ? *note : NULL;
    if (!note || job->facts || !IW_ARENA_NEW(&lister->arena, job->facts, 1)) return IW_OK;
    *note = job->facts;
    add_object((gathering){lister, iw_text(lister, "%s", job->path), job->facts}, true);
    return IW_OK;
}

iw_facts iw_facts_round(iw_input *in, const char *path) {
    iw_facts all = {.in = in};
    for (const char *object = path; object; object = iw_above(in, object)) {
        gathering job = {.path = object};
        (void)iw_listing_run(in, gather, &job);
        for (size_t i = 0; job.facts && i < job.facts->count; i++) {
            iw_fact *added = IW_ARENA_PUSH(&in->arena, all.at, all.count);
            if (added) *added = job.facts->at[i];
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
