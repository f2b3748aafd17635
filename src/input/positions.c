#include "input/positions.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "input/position_columns.h"
#include "text/angle.h"
#include "text/number.h"

static const double largest_coordinate = 1e60; /* so that squared distances are finite */

typedef struct {
    dcs_site_draft *draft;
    dcs_table table;
    dcs_position_columns columns;
    dcs_row row;
} reader;

static dcs_code read_angle(const reader *r, size_t column, double *degrees, dcs_error *error)
{
    const bool latitude = column == r->columns.y;
    const char *cell = dcs_row_cell(&r->row, column), *label = latitude ? "latitude" : "longitude";
    dcs_angle angle;
    const bool sound = dcs_scan_angle(cell, &angle);
    /* East longitudes may go all the way round. */
    const bool within = latitude ? fabs(angle.degrees) <= 90 : fabs(angle.degrees) <= 360;
    if (sound && within && strchr(latitude ? "NS" : "EW", angle.hemisphere)) {
        *degrees = angle.degrees;
        return DCS_OK;
    }
    if (dcs_kind_of_cell(cell) == DCS_CELL_MISSING) {
        dcs_error_set(error, DCS_BAD_INPUT, "the value is missing; fill it in, or remove the row");
        return dcs_table_blame(&r->table, &r->row, column, label, error);
    }
    dcs_error_set(error, DCS_BAD_INPUT,
                  "'%s' is not a %s; write one such as %s, and check the order of the columns",
                  dcs_excerpt_of(cell).text, label,
                  latitude ? "48.855 or 48°51'18\"N" : "-3.25 or 3°15'W");
    return dcs_table_blame(&r->table, &r->row, column, label, error);
}

static dcs_code read_coordinate(reader *r, size_t column, const char *label, double *value,
                                dcs_error *error)
{
    if (column == DCS_NO_COLUMN) {
        return DCS_OK;
    }
    return r->columns.in_degrees ? read_angle(r, column, value, error)
                                 : dcs_table_number(&r->table, &r->row, column, label,
                                                    largest_coordinate, value, error);
}

/* Heights count only if every node has one. */
static void read_height(reader *r, size_t node)
{
    dcs_site *site = &r->draft->site;
    if (site->z && read_coordinate(r, r->columns.z, "z", &site->z[node], NULL) != DCS_OK) {
        dcs_note_add(r->draft->note, "%s: the column z is not used, as line %zu has no height",
                     r->table.name, r->row.line);
        site->z = NULL;
    }
}

static dcs_code read_node(reader *r, size_t node, dcs_error *error)
{
    dcs_site *site = &r->draft->site;
    dcs_table_split(&r->table, node, &r->row);
    DCS_TRY(dcs_table_check_row(&r->table, &r->row, r->columns.count, error));
    DCS_TRY(read_coordinate(r, r->columns.x, "x", &site->x[node], error));
    DCS_TRY(read_coordinate(r, r->columns.y, "y", &site->y[node], error));
    read_height(r, node);
    if (site->ids) {
        const char *id = dcs_row_cell(&r->row, r->columns.id);
        if (!*id) {
            return DCS_REFUSE_AT(r->table.name, r->row.line, error,
                                 "the id is missing; give every node one");
        }
        site->ids[node] = dcs_pool_print(r->draft->pool, "%s", id);
    }
    return dcs_pool_check(r->draft->pool, error);
}

/* For angles under a header that says west or south. One that is negative shows that they have the
 * usual signs all the same. */
static void negate_if_unsigned(double *degrees, size_t nodes)
{
    bool has_sign = false;
    for (size_t k = 0; k < nodes; k++) {
        has_sign = has_sign || degrees[k] < 0;
    }
    for (size_t k = 0; k < nodes && !has_sign; k++) {
        degrees[k] = -degrees[k];
    }
}

/* A patch of at most 20 by 20, far from the origin for its size, within ±180 by ±90, and given to
 * `decimals` places or more. A site in metres or km is seldom all of these. */
static bool looks_like_degrees(const dcs_site *site, size_t nodes, int decimals)
{
    const double *const axes[] = {site->x, site->y};
    double span[2], reach[2];
    bool fine = false;
    for (size_t a = 0; a < 2; a++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t k = 0; k < nodes; k++) {
            low = fmin(low, axes[a][k]);
            high = fmax(high, axes[a][k]);
            fine = fine || dcs_decimal_of(axes[a][k]).exponent <= -decimals;
        }
        span[a] = high - low;
        reach[a] = fmax(-low, high);
    }
    const double size = fmax(span[0], span[1]), far = fmax(reach[0], reach[1]);
    return fine && fmin(span[0], span[1]) > 0 && size <= 20 && far > 4 * size && far <= 180 &&
           fmin(reach[0], reach[1]) <= 90;
}

static dcs_code check_nodes(reader *r, dcs_error *error)
{
    dcs_site_draft *draft = r->draft;
    const dcs_site *site = &draft->site;
    DCS_TRY(dcs_table_check_marks(&r->table, error));
    if (!r->columns.in_degrees && !r->columns.has_unit &&
        looks_like_degrees(site, draft->nodes, r->columns.has_header ? 3 : 2)) {
        return DCS_REFUSE_AT(r->table.name, r->table.lines[0].number, error,
                             "the values look like latitude and longitude; if they are, name the "
                             "columns lat and lon in a header, and if they are distances give "
                             "their unit there, as in x (m)");
    }
    size_t first = 0, second = 0;
    const size_t id_count = site->ids ? draft->nodes : 0;
    DCS_TRY(dcs_ids_simplify(draft->pool, site->ids, id_count, error));
    DCS_TRY(dcs_ids_create(draft->scratch, site->ids, id_count, &draft->index, error));
    if (site->ids && dcs_ids_repeat(&draft->index, &first, &second)) {
        return DCS_REFUSE_AT(r->table.name, r->table.lines[second].number, error,
                             "the id '%s' is on line %zu too; give each node its own id, or add a "
                             "header if column %zu is not the ids",
                             dcs_excerpt_of(site->ids[first]).text, r->table.lines[first].number,
                             r->columns.id + 1);
    }
    return DCS_OK;
}

/* As in "the id in column 1, x in 2, y in 3". */
static const char *describe(const reader *r)
{
    const dcs_position_columns *c = &r->columns;
    const char *const titles[] = {"id", c->in_degrees ? "longitude" : "x",
                                  c->in_degrees ? "latitude" : "y", "z"};
    const size_t columns[] = {c->id, c->x, c->y, r->draft->site.z ? c->z : DCS_NO_COLUMN};
    dcs_listing listing = {0};
    for (size_t i = 0; i < sizeof columns / sizeof *columns; i++) {
        char item[64];
        snprintf(item, sizeof item, "%s in %s%zu", titles[i], listing.count ? "" : "column ",
                 columns[i] + 1);
        if (columns[i] != DCS_NO_COLUMN) {
            dcs_listing_add(&listing, item);
        }
    }
    return dcs_pool_print(r->draft->pool, "%zu positions; %s%s", r->table.count, listing.text,
                          c->in_degrees ? "; projected to km" : "");
}

dcs_code dcs_positions_parse(dcs_text text, dcs_site_draft *draft, dcs_error *error)
{
    reader r = {.draft = draft};
    const dcs_table_rules rules = {DCS_MAX_COLUMNS, .angles = true};
    DCS_TRY(dcs_table_open(draft->scratch, text, rules, &r.table, error));
    DCS_TRY(dcs_row_create(draft->scratch, &r.table, &r.row, error));
    DCS_TRY(dcs_position_columns_find(&r.table, draft, &r.columns, error));
    dcs_site *site = &draft->site;
    const size_t nodes = draft->nodes = r.table.count;
    draft->positions = text.name;
    draft->in_degrees = r.columns.in_degrees;
    site->x = DCS_TAKE(draft->pool, double, nodes);
    site->y = DCS_TAKE(draft->pool, double, nodes);
    site->z = r.columns.z != DCS_NO_COLUMN ? DCS_TAKE(draft->pool, double, nodes) : NULL;
    site->ids = r.columns.id != DCS_NO_COLUMN ? DCS_TAKE(draft->pool, const char *, nodes) : NULL;
    DCS_TRY(dcs_pool_check(draft->pool, error));
    for (size_t node = 0; node < nodes; node++) {
        DCS_TRY(read_node(&r, node, error));
    }
    negate_if_unsigned(site->x, r.columns.counts_west ? nodes : 0);
    negate_if_unsigned(site->y, r.columns.counts_south ? nodes : 0);
    site->positions_layout = describe(&r);
    return check_nodes(&r, error);
}
