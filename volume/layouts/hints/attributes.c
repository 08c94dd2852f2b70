/* An even grid by attributes such as spacing and origin, and the order of its axes by such as nx or dims. */
#include "volume/layouts/hints/hints.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define SPACINGS "spacing gridspacing voxelsize voxelspacing cellsize cellwidth gridstep dxyz"
#define ORIGINS "origin gridorigin"
#define COUNTS "dims dimensions griddims griddimensions resolution res gridsize ncells ncell npoints n"
#define LOWS                                                                                             \
    "lower lo low lowerbound lowerbounds lowercorner leftedge domainleftedge problo domainlo domainmin " \
    "boxmin boxlo xmin xlo x0 corner offset bounds"
#define HIGHS                                                                                               \
    "upper hi high upperbound upperbounds uppercorner rightedge domainrightedge probhi domainhi domainmax " \
    "boxmax boxhi xmax xhi"
#define SIZES "boxsize lbox boxlength domainsize domainlength domainwidth"
#define BOXES "bounds bbox boundingbox box extent extents domain limits"
#define TURNS "affine transform direction orientation lattice latticevectors"

static bool equals(const double triple[3], int64_t first, int64_t second, int64_t third) {
    return triple[0] == (double)first && triple[1] == (double)second && triple[2] == (double)third;
}

const char *iw_hinted_order(iw_input *in, const char *path) {
    const char *names = "axes axis_order axes_order dimension_order order dims dimensions _ARRAY_DIMENSIONS";
    for (iw_word name; iw_next_word(&names, name);)
        for (const char *object = path; object; object = iw_above(in, object)) {
            const iw_strings texts = iw_h5_strings(&in->h5, object, name);
            char letters[2 * IW_MOST_RANK] = "";
            size_t used = 0;
            for (size_t i = 0; i < texts.count; i++)
                for (const char *c = texts.at[i]; *c && used + 1 < sizeof letters; c++) {
                    if (isalnum((unsigned char)*c)) letters[used++] = (char)tolower((unsigned char)*c);
                    if (strncmp(c, "time", 4) == 0) c += 3;
                }
            bool each_once = used >= 3 && used == strspn(letters, "xyztc");
            for (size_t i = 0; i < used; i++) each_once &= !memchr(letters, letters[i], i);
            if (each_once) return iw_text(in, "%s", letters);
        }
    return NULL;
}

const char *iw_axes_that_fit(iw_input *in, const iw_view *view, const char *letters, const int64_t counts[3],
                             int64_t spare) {
    static const char *const orders[] = {NULL, "zyx", "xyz", "yxz", "zxy", "xzy", "yzx"};
    for (size_t i = 0; i < sizeof orders / sizeof *orders; i++)
        for (int64_t more = 0; more <= spare; more++) {
            char tried[IW_MOST_RANK + 1] = "";
            const char *order = orders[i];
            bool fits = true;
            for (int d = 0; d < view->rank; d++) {
                tried[d] = *(letters[d] < 'x' || !order ? letters + d : order++);
                fits &= tried[d] < 'x' || counts[tried[d] - 'x'] == view->shape[d] + more;
            }
            if (fits) return iw_text(in, "%s", tried);
        }
    return NULL;
}

const char *iw_axes_by_counts(const iw_facts *facts, const iw_view *view, const char *letters) {
    const iw_finding each = iw_facts_find_each(facts, "n? n?cells num?");
    if (each.count == 3) {
        const int64_t counts[3] = {iw_whole(each.at[0]), iw_whole(each.at[1]), iw_whole(each.at[2])};
        return iw_axes_that_fit(facts->in, view, letters, counts, 0);
    }
    /* Counts in the array's own order show that it runs x, y, z only where other triples describe a grid. */
    const iw_finding counts = iw_facts_find(facts, COUNTS, IW_TRIPLE);
    int64_t shape[3] = {0}; /* of its three places, slowest first */
    for (int d = 0, k = 0; d < view->rank; d++)
        if (letters[d] >= 'x' && k < 3) shape[k++] = view->shape[d];
    if (!counts.name || !equals(counts.at, shape[0], shape[1], shape[2]) ||
        !iw_facts_find(facts, SPACINGS " dx " ORIGINS, IW_TRIPLE).name)
        return NULL;
    return iw_axes_that_fit(facts->in, view, letters, shape, 0);
}

typedef struct {
    const iw_facts *facts;
    const iw_view *view;
    int64_t samples[3];
    iw_finding spacing, origin;
} box;

/* Three different numbers in a row could run x, y, z or follow the array's shape, unless a triple of counts
 * shows which. */
static iw_status check_order(const box *self, const iw_finding *found, const char *option) {
    const int *dimension = self->view->dimension;
    const int64_t *samples = self->samples;
    const double *triple = found->at;
    const bool follows_shape = dimension[0] < dimension[1] && dimension[1] < dimension[2];
    const bool is_reversed = dimension[0] > dimension[1] && dimension[1] > dimension[2];
    if (follows_shape || (triple[0] == triple[2] && (is_reversed || triple[0] == triple[1]))) return IW_OK;
    const iw_finding counts = iw_facts_find(self->facts, COUNTS " shape", IW_TRIPLE);
    if (counts.name && is_reversed && samples[0] != samples[2] &&
        equals(counts.at, samples[0], samples[1], samples[2]))
        return IW_OK;
    return iw_refuse(self->facts->in,
                     "`%s` could run x, y, z or z, y, x; settle it with %s %.15g,%.15g,%.15g or %s "
                     "%.15g,%.15g,%.15g",
                     found->name, option, triple[0], triple[1], triple[2], option, triple[2], triple[1],
                     triple[0]);
}

static iw_status find_spacing(box *self, const iw_facts *facts) {
    const iw_finding each = iw_facts_find_each(facts, "d? delta? spacing? ?spacing");
    iw_finding *found = &self->spacing;
    *found = each;
    if (each.count == 3) return IW_OK;
    const iw_finding reversed = iw_facts_find(facts, "elementsizeum", IW_SINGLE | IW_TRIPLE);
    *found = (iw_finding){reversed.name, 3, {reversed.at[2], reversed.at[1], reversed.at[0]}};
    if (found->name) return IW_OK;
    *found = iw_facts_find(facts, SPACINGS, IW_SINGLE | IW_TRIPLE);
    if (!found->name && each.count == 2)
        return iw_refuse(facts->in, "only two of dx, dy and dz are there, as %s; give --spacing", each.name);
    if (!found->name) *found = iw_facts_find(facts, "dx", IW_SINGLE | IW_TRIPLE);
    return found->name ? check_order(self, found, "--spacing") : IW_OK;
}

/* The attributes on the dataset and above it say more of it than a run's parameters beside it do. */
static iw_facts own_facts(const iw_facts *all) {
    iw_facts own = {.in = all->in, .path = all->path};
    for (const iw_fact *fact = all->at; fact < all->at + all->count; fact++) {
        const bool is_own = fact->is_attribute && strncmp(all->path, fact->path, strlen(fact->path)) == 0;
        iw_fact *added = is_own ? IW_ARENA_PUSH(&own.in->arena, own.at, own.count) : NULL;
        if (added) *added = *fact;
    }
    return own;
}

/* Whether the samples run from `low` to a far corner, which shows that both are samples too. */
static bool ends_at_far_corner(const box *self, const iw_finding *low) {
    const iw_input *in = self->facts->in;
    iw_finding high = iw_facts_find_each(self->facts, "?max ?hi ?end ?upper");
    if (high.count < 3) high = iw_facts_find(self->facts, HIGHS, IW_TRIPLE);
    bool fits = high.name && (self->spacing.name || in->options->has_spacing);
    for (int axis = 0; axis < 3 && fits; axis++) {
        const double spacing = (self->spacing.name ? self->spacing.at : in->options->spacing)[axis];
        fits = fabs((high.at[axis] - low->at[axis]) / spacing - (double)(self->samples[axis] - 1)) < 0.01;
    }
    return fits;
}

static bool is_zero(const iw_finding *found) {
    for (size_t k = 0; k < 3; k++)
        if (found->at[k] != 0 && !isnan(found->at[k])) return false;
    return true;
}

static iw_status find_origin(box *self) {
    const iw_facts *facts = self->facts;
    self->origin = iw_facts_find(facts, ORIGINS, IW_SINGLE | IW_TRIPLE);
    if (self->origin.name) return check_order(self, &self->origin, "--origin");
    self->origin = iw_facts_find_each(facts, "origin? ?origin");
    if (self->origin.count == 3) return IW_OK;
    iw_finding low = self->origin.name ? self->origin : iw_facts_find_each(facts, "?min ?lo ?start ?lower");
    self->origin.name = NULL;
    if (low.count < 2) low = iw_facts_find_each(facts, "?0");
    const bool is_triple = low.count < 2;
    if (is_triple) low = iw_facts_find(facts, LOWS, IW_TRIPLE);
    const iw_finding both = iw_facts_find(facts, BOXES, 1 << 6);
    if (!low.name && both.name &&
        (both.at[0] != 0 || (!is_zero(&both) && (both.at[2] != 0 || both.at[4] != 0))))
        return iw_refuse(facts->in,
                         "`%s` may place %s, but its order is not known; give --origin and any --spacing",
                         both.name, facts->path);
    if (!low.name || is_zero(&low)) return IW_OK;
    if (low.count == 3 && ends_at_far_corner(self, &low)) {
        self->origin = low;
        return is_triple ? check_order(self, &low, "--origin") : IW_OK;
    }
    for (int axis = 0; axis < 3; axis++) low.at[axis] = isnan(low.at[axis]) ? 0 : low.at[axis];
    return iw_refuse(
        facts->in,
        "`%s` may be the first sample of %s, the corner of its cells, or neither; settle it with "
        "--origin %.15g,%.15g,%.15g or --origin 0,0,0, and any --spacing and --centering",
        low.name, facts->path, low.at[0], low.at[1], low.at[2]);
}

/* Whether a size or a box is that of the samples at unit spacing, in either order. */
static bool is_in_indices(const box *self, const iw_finding *size) {
    const double *at = size->at;
    const bool pairs = size->count == 6 && at[0] == 0 && at[2] == 0 && at[4] == 0;
    const bool corners = size->count == 6 && equals(at, 0, 0, 0);
    const double *ends = pairs ? (const double[]){at[1], at[3], at[5]} : corners ? at + 3 : at;
    const int64_t *n = self->samples;
    for (int less = 0; less < 2; less++)
        if (equals(ends, n[0] - less, n[1] - less, n[2] - less) ||
            equals(ends, n[2] - less, n[1] - less, n[0] - less))
            return true;
    return false;
}

/* A size does not say whether it reaches the last sample, the last cell's wall, or a periodic copy. */
static iw_status refuse_sizes(const box *self) {
    const iw_facts *facts = self->facts;
    iw_finding size = iw_facts_find_each(facts, "l? ?length length? ?len ?max ?hi");
    if (size.count < 2) size = iw_facts_find(facts, SIZES, IW_SINGLE | IW_SEVERAL);
    if (!size.name) size = iw_facts_find(facts, "l", IW_SINGLE | IW_TRIPLE);
    if (!size.name)
        size = iw_facts_find(facts, BOXES " " HIGHS " size length lengths delta pixelsize", IW_SEVERAL);
    const iw_finding resolution = iw_facts_find(facts, "resolution", IW_TRIPLE);
    if (!size.name && !equals(resolution.at, 1, 1, 1)) size = resolution;
    if (!size.name) size = iw_facts_find(facts, SPACINGS " dx", IW_SEVERAL);
    const int64_t *samples = self->samples;
    if (!size.name || is_in_indices(self, &size)) return IW_OK;
    return iw_refuse(
        facts->in,
        "`%s` seems to give the size of %s, but not where its %lld x %lld x %lld samples lie in "
        "that; give --spacing, and any --origin and --centering, or --spacing 1 to place it by index",
        size.name, facts->path, (long long)samples[0], (long long)samples[1], (long long)samples[2]);
}

/* Unless it is the identity, or says what the spacing and the origin do. */
static iw_status refuse_turns(const box *self) {
    const iw_finding matrix = iw_facts_find(self->facts, TURNS, 1 << 9 | 1 << 12 | 1 << 16);
    const size_t columns = matrix.count == 9 ? 3 : 4;
    bool is_identity = true, repeats = self->spacing.name;
    for (size_t k = 0; k < matrix.count; k++) {
        const size_t row = k / columns, column = k % columns;
        const double shift = column == 3 && row < 3 && self->origin.name ? self->origin.at[row] : 0;
        is_identity &= matrix.at[k] == (row == column);
        repeats &= matrix.at[k] == (row != column ? shift : row < 3 ? self->spacing.at[row] : 1);
    }
    if (is_identity || repeats) return IW_OK;
    return iw_refuse(self->facts->in,
                     "the matrix `%s` may turn or scale %s, and is not applied; place the grid with "
                     "--spacing and --origin",
                     matrix.name, self->facts->path);
}

iw_status iw_place_by_facts(const iw_facts *facts, const iw_view *view, iw_placement *place, bool *spaced) {
    iw_input *in = facts->in;
    box self = {.facts = facts, .view = view};
    for (int axis = 0; axis < 3; axis++) self.samples[axis] = iw_view_length(view, axis);
    const bool given = in->options->has_spacing;
    const iw_facts own = own_facts(facts);
    const bool has_own = iw_facts_find(&own, SPACINGS " elementsizeum", IW_SINGLE | IW_TRIPLE).name;
    iw_status status = given ? IW_OK : find_spacing(&self, has_own ? &own : facts);
    if (status == IW_OK && !in->options->has_origin) status = find_origin(&self);
    if (status == IW_OK && !given) status = refuse_turns(&self);
    if (status == IW_OK && !given && !self.spacing.name) status = refuse_sizes(&self);
    const char *spaced_by = self.spacing.name, *start = self.origin.name;
    for (int axis = 0; axis < 3; axis++)
        iw_place_evenly(place, axis, start ? self.origin.at[axis] : 0, spaced_by ? self.spacing.at[axis] : 1,
                        0);
    if (spaced_by || start)
        place->reason = iw_text(in, "the attributes %s%s%s", spaced_by ? spaced_by : "",
                                spaced_by && start ? ", " : "", start ? start : "");
    *spaced = spaced_by != NULL;
    return status;
}
