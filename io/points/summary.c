#include "io/points/summary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Three points of a square add up to the fourth, so numbers alone tell nothing of so few. */
enum { FEWEST_UNLABELLED = 4 };

/* How seldom a point must hit the mean by chance, for its numbers alone to tell. */
static const double CHANCE = 1e-4;

static const char *const TOTALS[] = {"total",  "totals", "subtotal", "sum",    "sums",  "summe", "gesamt",
                                     "totale", "totaal", "totalt",   "totaux", "summa", "suma",  "somme",
                                     "Итого",  "Всего",  "合计",     "合計",   "总计",  "Σ",     NULL};
static const char *const STATISTICS[] = {"mean",      "means",    "average",  "averages",   "avg",
                                         "median",    "min",      "max",      "count",      "minimum",
                                         "maximum",   "std",      "stdev",    "stddev",     "sd",
                                         "deviation", "range",    "variance", "mittelwert", "durchschnitt",
                                         "moyenne",   "promedio", "media",    "summary",    NULL};
static const char *const FILLERS[] = {"grand", "sub", "all", "of", "overall", "standard", "dev", "row", NULL};

void iw_tally_add(iw_tally *tally, const double point[3]) {
    for (int k = 0; k < 3; k++) {
        tally->sum[k] += point[k];
        if (tally->count == 0 || point[k] < tally->low[k]) tally->low[k] = point[k];
        if (tally->count == 0 || point[k] > tally->high[k]) tally->high[k] = point[k];
    }
    tally->count++;
}

static bool is_among(iw_token word, const char *const *words) {
    while (*words && !iw_token_is(word, *words)) words++;
    return *words != NULL;
}

static bool is_in_word(char c) {
    return c & 0x80 || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (c >= '0' && c <= '9');
}

/* The words of a cell, by kind. */
typedef struct {
    int totals, statistics, others;
} wording;

static wording wording_of(iw_token cell) {
    wording found = {0};
    for (size_t at = 0, end = 0; at < cell.length && cell.text[at] != '('; at = end + (end == at)) {
        for (end = at; end < cell.length && is_in_word(cell.text[end]);) end++;
        const iw_token word = {cell.text + at, end - at};
        if (word.length == 0) continue;
        const bool numbered = cell.text[end - 1] >= '0' && cell.text[end - 1] <= '9';
        if (!numbered && is_among(word, TOTALS))
            found.totals++;
        else if (!numbered && is_among(word, STATISTICS))
            found.statistics++;
        else
            found.others += numbered || !is_among(word, FILLERS);
    }
    return found;
}

static bool is_coordinate(const iw_table_layout *layout, int c) {
    return c == layout->columns[0] || c == layout->columns[1] || c == layout->columns[2];
}

/* After the numbers, "average" or "max" may as well be a remark on a point. */
bool iw_row_is_named_summary(const iw_table_row *row, const iw_table_layout *layout) {
    bool leading = true;
    for (int c = 0; c < row->count; c++) {
        leading &= !is_coordinate(layout, c);
        if (is_coordinate(layout, c)) continue;
        const wording words = wording_of(row->cells[c]);
        if (words.others == 0 && (words.totals > 0 || (leading && words.statistics > 0))) return true;
    }
    return false;
}

/* With such a word among others, or with a first cell that breaks the rows' numbering. */
static bool is_labelled(const iw_table_row *row, const iw_table_layout *layout) {
    for (int c = 0; c < row->count; c++) {
        const wording words = wording_of(row->cells[c]);
        if (words.totals + words.statistics > 0) return true;
    }
    return iw_cell_is_number(layout->model.cells[0]) && !iw_cell_is_number(row->cells[0]);
}

/* What the last digit of a number stands for. */
static double last_digit_of(iw_token cell, char mark) {
    long power = 0;
    bool decimals = false;
    for (const char *c = cell.text; c < cell.text + cell.length; c++) {
        if (strchr("eEdD", *c)) return pow(10, (double)power + (double)strtol(c + 1, NULL, 10));
        power -= decimals;
        decimals |= *c == mark;
    }
    return pow(10, (double)power);
}

static bool is_near(double a, double b, double tolerance) {
    return fabs(a - b) <= tolerance + 1e-12 * fabs(b);
}

/* A cheap test that nearly all points fail. A rounded sum or mean is off by less than this. */
static bool is_far_from_both(double value, const iw_tally *others, int k) {
    const double count = (double)others->count, sum = others->sum[k], slack = 0.5 + 0.05 * fabs(value);
    return fabs(value - sum) > slack && fabs(value - sum / count) > slack;
}

bool iw_row_sums_up(const iw_table_row *row, const iw_table_layout *layout, char mark, const double point[3],
                    const iw_tally *others, bool last) {
    if (others->count < 2) return false;
    int far = 0, sums = 0, means = 0, lows = 0, highs = 0;
    for (int k = 0; k < 3; k++) {
        far += is_far_from_both(point[k], others, k);
        lows += point[k] == others->low[k];
        highs += point[k] == others->high[k];
    }
    if (far > 0) return last && (lows == 3 || highs == 3) && is_labelled(row, layout);
    bool beyond = false, lopsided = false;
    double chance = 1;
    for (int k = 0; k < 3; k++) {
        const double digit = last_digit_of(row->cells[layout->columns[k]], mark);
        const double count = (double)others->count, mean = others->sum[k] / count;
        const double low = others->low[k], high = others->high[k];
        /* A spreadsheet adds the digits that it does not show, too. */
        const bool sum = is_near(point[k], others->sum[k], digit < 1 ? digit * sqrt(count) : digit / 2);
        const bool is_mean = is_near(point[k], mean, digit < 1 ? digit : digit / 2);
        if (!sum && !is_mean) return false;
        sums += sum;
        means += is_mean;
        beyond |= fmax(low - point[k], point[k] - high) > (high - low) / 4;
        lopsided |= !is_near(mean, low / 2 + high / 2, digit);
        chance *= fmin(1, digit / (high - low));
    }
    if (is_labelled(row, layout)) return true;
    /* The centre of a symmetric pattern is its mean too. */
    return others->count >= FEWEST_UNLABELLED &&
           ((sums == 3 && beyond) || (means == 3 && last && lopsided && chance < CHANCE));
}
