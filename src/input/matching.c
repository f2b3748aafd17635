#include "input/matching.h"

static void note_left_out(dcs_site_draft *draft, const char *name, const char *lack,
                          dcs_listing *ids)
{
    if (ids->count > 0) {
        dcs_note_add(draft->note, "%s: left out %zu id%s with no %s: %s", name, ids->count,
                     ids->count == 1 ? "" : "s", lack, dcs_listing_text(ids));
        dcs_site_record(draft, "%zu id%s had no %s (%s)", ids->count, ids->count == 1 ? "" : "s",
                        lack, dcs_listing_text(ids));
    }
}

static dcs_code match_by_id(dcs_site_draft *draft, dcs_field_ids field, size_t *nodes,
                            dcs_error *error)
{
    bool *matched = DCS_TAKE(draft->scratch, bool, draft->nodes);
    size_t *renumbered = DCS_TAKE(draft->scratch, size_t, draft->nodes), count = 0;
    DCS_TRY(dcs_pool_check(draft->scratch, error));
    dcs_listing unplaced = {0}, unread = {0};
    for (size_t i = 0; i < field.count; i++) {
        if (dcs_ids_find(&draft->index, field.ids[i], &nodes[i])) {
            matched[nodes[i]] = true;
        } else {
            nodes[i] = DCS_NO_NODE;
            dcs_listing_quote(&unplaced, field.ids[i]);
        }
    }
    for (size_t k = 0; k < draft->nodes; k++) {
        renumbered[k] = count;
        count += matched[k];
        if (!matched[k]) {
            dcs_listing_quote(&unread, draft->site.ids[k]);
        }
    }
    if (count < 2 || (count <= unplaced.count && count <= unread.count)) {
        return DCS_REFUSE_AT(field.name, field.line, error,
                             "%zu of the %zu %s match an id of %s; use the same ids in both files, "
                             "under the name id in the positions. Only here: %s. Only there: "
                             "%s",
                             field.count - unplaced.count, field.count, field.noun,
                             draft->positions,
                             unplaced.count ? dcs_excerpt_of(unplaced.text).text : "none",
                             unread.count ? dcs_excerpt_of(unread.text).text : "none");
    }
    note_left_out(draft, field.name, "position", &unplaced);
    note_left_out(draft, draft->positions, "readings", &unread);
    for (size_t i = 0; i < field.count; i++) {
        nodes[i] = nodes[i] == DCS_NO_NODE ? DCS_NO_NODE : renumbered[nodes[i]];
    }
    dcs_site_keep_nodes(draft, matched);
    return DCS_OK;
}

static dcs_code adopt_ids(dcs_site_draft *draft, dcs_field_ids field, dcs_error *error)
{
    const char **ids = draft->site.ids = DCS_TAKE(draft->pool, const char *, field.count);
    for (size_t k = 0; ids && k < field.count; k++) {
        ids[k] = dcs_pool_print(draft->pool, "%s", field.ids[k]);
    }
    DCS_TRY(dcs_pool_check(draft->pool, error));
    dcs_ids index;
    size_t first = 0, second = 0;
    DCS_TRY(dcs_ids_create(draft->scratch, field.ids, field.count, &index, error));
    if (dcs_ids_repeat(&index, &first, &second)) {
        return DCS_REFUSE_AT(field.name, field.line, error,
                             "two nodes have the id '%s'; remove or rename one",
                             dcs_excerpt_of(field.ids[first]).text);
    }
    return DCS_OK;
}

dcs_code dcs_match_nodes(dcs_site_draft *draft, dcs_field_ids field, size_t *nodes,
                         dcs_error *error)
{
    if (field.ids && draft->site.ids) {
        return match_by_id(draft, field, nodes, error);
    }
    if (draft->positions && field.count != draft->nodes) {
        return DCS_REFUSE_AT(field.name, field.line, error,
                             "there are %zu %s, but %zu nodes in %s; give both files ids, or the "
                             "same nodes in the same order, and name a time column 'time'",
                             field.count, field.noun, draft->nodes, draft->positions);
    }
    if (field.count < 2 || field.count > DCS_MAX_NODES) {
        return DCS_REFUSE_AT(field.name, field.line, error,
                             "the number of %s is %zu; give 2 to %d nodes", field.noun, field.count,
                             DCS_MAX_NODES);
    }
    draft->nodes = field.count;
    for (size_t k = 0; k < field.count; k++) {
        nodes[k] = k;
    }
    if (draft->positions && (field.ids || draft->site.ids)) {
        dcs_note_add(draft->note,
                     "%s has no ids, so the field's %s are taken in the order of the positions",
                     field.ids ? draft->positions : field.name, field.noun);
    }
    return field.ids ? adopt_ids(draft, field, error) : DCS_OK;
}
