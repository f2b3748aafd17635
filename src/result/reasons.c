#include "result/reasons.h"

#include <stdio.h>
#include <string.h>

#include "result/variables.h"

enum { ALL_FORMS = (1 << DCS_FORM_COUNT) - 1 };

static void append(dcs_reasons *reasons, const char *words)
{
    const size_t used = strlen(reasons->text);
    snprintf(reasons->text + used, sizeof reasons->text - used, "%s", words);
}

static void begin_clause(dcs_reasons *reasons, const char *words)
{
    append(reasons, *reasons->text ? "; " : "");
    append(reasons, words);
}

/* The names of the members of a set, as in "a, b and c". */
static void append_set(dcs_reasons *reasons, unsigned set, const char *(*name)(size_t index))
{
    for (size_t index = 0; set; index++, set >>= 1) {
        if (set & 1) {
            const int left = __builtin_popcount(set) - 1;
            append(reasons, name(index));
            append(reasons, left > 1 ? ", " : (left == 1 ? " and " : ""));
        }
    }
}

static const char *scheme_name(size_t index)
{
    return dcs_scheme_name((dcs_scheme)index);
}

/* The set of a scheme's closed forms that this obstacle keeps from holding. */
static unsigned forms_kept_by(const dcs_system *system, dcs_scheme scheme, const char *obstacle)
{
    unsigned forms = 0;
    for (dcs_form form = 0; form < DCS_FORM_COUNT; form++) {
        const char *own = dcs_scheme_at(scheme)->obstacle(system, form);
        forms |= own && strcmp(own, obstacle) == 0 ? 1U << form : 0;
    }
    return forms;
}

/* Explains one obstacle of a scheme, for all the schemes that it hinders alike. `explained` has a
 * set of forms for each scheme. */
static void explain_obstacle(dcs_reasons *reasons, const dcs_system *system, const dcs_grid *grid,
                             dcs_scheme first, const char *obstacle, unsigned *explained)
{
    const unsigned forms = forms_kept_by(system, first, obstacle);
    unsigned all = 0, alike = 0;
    for (dcs_scheme scheme = DCS_IDEAL + 1; scheme < DCS_SCHEME_COUNT; scheme++) {
        all |= grid->size[scheme] > 0 ? 1U << scheme : 0;
        if (grid->size[scheme] > 0 && forms_kept_by(system, scheme, obstacle) == forms) {
            alike |= 1U << scheme;
            explained[scheme] |= forms;
        }
    }
    const bool one = __builtin_popcount(forms) == 1;
    begin_clause(reasons, forms == ALL_FORMS ? "no closed form holds with "
                                             : "not every closed form holds with ");
    append(reasons, obstacle);
    append(reasons, one ? ", so the criterion " : ", so the criteria ");
    append_set(reasons, forms, dcs_criterion_name);
    append(reasons, one ? " is NaN" : " are NaN");
    if (alike != all) {
        append(reasons, " for ");
        append_set(reasons, alike, scheme_name);
    }
}

static void explain_decoders(dcs_reasons *reasons, const dcs_grid *grid)
{
    unsigned without = 0;
    for (size_t index = 0; dcs_decoder_at(index); index++) {
        for (size_t d = 0; d < grid->decoder_count; d++) {
            const dcs_decoder *decoder = grid->decoders[d];
            without |= decoder == dcs_decoder_at(index) && !decoder->epsilon ? 1U << index : 0;
        }
    }
    if (without) {
        begin_clause(reasons, "epsilon and coverage are NaN for ");
        append_set(reasons, without, dcs_decoder_name);
        append(reasons,
               __builtin_popcount(without) == 1 ? ", which has no ε" : ", which have no ε");
    }
}

dcs_reasons dcs_explain_nans(const dcs_system *system, const dcs_grid *grid)
{
    dcs_reasons reasons = {""};
    unsigned explained[DCS_SCHEME_COUNT] = {0}, any = 0;
    for (dcs_scheme scheme = DCS_IDEAL + 1; scheme < DCS_SCHEME_COUNT; scheme++) {
        for (dcs_form form = 0; grid->size[scheme] > 0 && form < DCS_FORM_COUNT; form++) {
            const char *obstacle = dcs_scheme_at(scheme)->obstacle(system, form);
            if (obstacle && !(explained[scheme] >> form & 1)) {
                explain_obstacle(&reasons, system, grid, scheme, obstacle, explained);
            }
        }
        any |= explained[scheme];
    }
    if (grid->calibrates && any >> DCS_FORM_EXACT & 1) {
        begin_clause(&reasons, "calibrated goes by a pilot run");
    }
    if (grid->size[DCS_CONSENSUS] > 0 && system->averaging == DCS_AVERAGING_RATIO) {
        begin_clause(&reasons, "averaging ratio has no mu2 and no step");
    }
    explain_decoders(&reasons, grid);
    return reasons;
}
