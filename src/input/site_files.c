#include "input/site_files.h"

#include <inttypes.h>
#include <math.h>

#include "input/field.h"
#include "input/positions.h"
#include "input/projection.h"
#include "network/layout.h"
#include "text/scan.h"

static dcs_code read_named_file(dcs_pool *scratch, const dcs_draft *draft, const dcs_key *key,
                                const char *path, size_t limit, dcs_text *text, dcs_error *error)
{
    const dcs_code code = dcs_text_read(scratch, path, limit, text, error);
    if (code != DCS_OK) {
        dcs_draft_blame(draft, key, error);
    }
    return code;
}

/* Shows the user an id that a wrong guess at the code page would have garbled. */
static void note_encoding(dcs_text text, const dcs_site_draft *reading)
{
    for (size_t k = 0; text.guessed && reading->site.ids && k < reading->nodes; k++) {
        for (const char *at = reading->site.ids[k]; *at; at++) {
            if ((unsigned char)*at >= 0x80) {
                dcs_note_add(reading->note,
                             "%s is not UTF-8 and is read as Windows-1252, which gives the id '%s'",
                             text.name, dcs_excerpt_of(reading->site.ids[k]).text);
                return;
            }
        }
    }
}

/* The default R means nothing in km. If it leaves the site in pieces, R becomes the least number of
 * two digits that joins them. */
static dcs_code widen_default_radius(dcs_draft *draft, const dcs_site_draft *reading,
                                     dcs_error *error)
{
    const dcs_layout layout = {DCS_TOPOLOGY_FILE, reading->nodes, reading->site.x, reading->site.y,
                               NULL};
    double needed = 0, *radius = draft->values.R.values;
    DCS_TRY(dcs_layout_connecting_radius(&layout, &needed, error));
    if (needed > *radius) {
        const double step = pow(10, floor(log10(needed)) - 1);
        *radius = ceil(needed / step) * step;
        dcs_note_add(&draft->note,
                     "R is taken as %g km, just enough to connect the network; set it to the "
                     "range of the radios",
                     *radius);
    }
    return DCS_OK;
}

/* Reads the positions and the field, which settle N. */
static dcs_code read_site(dcs_pool *scratch, dcs_draft *draft, dcs_site_draft *reading,
                          dcs_error *error)
{
    dcs_parameters *v = &draft->values;
    const bool nodes_given = dcs_draft_given(draft, DCS_KEY(nodes)) != DCS_FROM_DEFAULT;
    dcs_text text;
    reading->nodes = nodes_given ? v->nodes : 0;
    if (v->positions) {
        DCS_TRY(read_named_file(scratch, draft, DCS_KEY(positions), v->positions,
                                DCS_MAX_POSITIONS_BYTES, &text, error));
        DCS_TRY(dcs_positions_parse(text, reading, error));
        note_encoding(text, reading);
    }
    if (v->field) {
        DCS_TRY(read_named_file(scratch, draft, DCS_KEY(field), v->field, DCS_MAX_FIELD_BYTES,
                                &text, error));
        DCS_TRY(dcs_field_parse(text, v, reading, error));
        note_encoding(text, reading);
    }
    const bool in_km = reading->in_degrees;
    DCS_TRY(dcs_project(reading, error));
    if (in_km && dcs_draft_given(draft, DCS_KEY(R)) == DCS_FROM_DEFAULT) {
        DCS_TRY(widen_default_radius(draft, reading, error));
    }
    if (nodes_given && reading->nodes != v->nodes) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(nodes), error,
                              "%" PRIu64 " disagrees with the %zu nodes taken from %s; leave N out",
                              v->nodes, reading->nodes, v->positions ? v->positions : v->field);
    }
    v->nodes = reading->nodes ? reading->nodes : v->nodes;
    if (v->positions && !v->field && v->sparsity > v->nodes &&
        dcs_draft_given(draft, DCS_KEY(sparsity)) == DCS_FROM_DEFAULT) {
        v->sparsity = v->nodes;
    }
    return DCS_OK;
}

dcs_code dcs_site_read(dcs_pool *scratch, dcs_draft *draft, dcs_site *site, double *energy,
                       dcs_error *error)
{
    dcs_site_draft reading = {.pool = draft->pool, .scratch = scratch, .note = &draft->note};
    DCS_TRY(read_site(scratch, draft, &reading, error));
    *site = reading.site;
    *energy = reading.mean_energy;
    return DCS_OK;
}
