#include "input/projection.h"

#include <math.h>

static const double earth_km = 6371.0088, largest_km = 1500, radians_in_a_degree = M_PI / 180;

typedef struct {
    double latitude, longitude; /* in radians */
} place;

static place place_of(const dcs_site *site, size_t node)
{
    return (place){site->y[node] * radians_in_a_degree, site->x[node] * radians_in_a_degree};
}

/* The place under the centre of a box around the nodes in space, where no date line cuts them. */
static place middle_of(const dcs_site *site, size_t nodes)
{
    double low[3] = {1, 1, 1}, high[3] = {-1, -1, -1};
    for (size_t k = 0; k < nodes; k++) {
        const place p = place_of(site, k);
        const double point[3] = {cos(p.latitude) * cos(p.longitude),
                                 cos(p.latitude) * sin(p.longitude), sin(p.latitude)};
        for (size_t a = 0; a < 3; a++) {
            low[a] = fmin(low[a], point[a]);
            high[a] = fmax(high[a], point[a]);
        }
    }
    const double x = low[0] + high[0], y = low[1] + high[1], z = low[2] + high[2];
    return (place){atan2(z, hypot(x, y)), atan2(y, x)};
}

/* Returns the angle from `middle` to `p`, and gives the bearing there, clockwise from north. */
static double angle_to(place middle, place p, double *bearing)
{
    const double turn = p.longitude - middle.longitude, across = cos(p.latitude) * cos(turn);
    const double east = cos(p.latitude) * sin(turn);
    const double north = cos(middle.latitude) * sin(p.latitude) - sin(middle.latitude) * across;
    const double up = sin(middle.latitude) * sin(p.latitude) + cos(middle.latitude) * across;
    *bearing = atan2(east, north);
    return atan2(hypot(east, north), up);
}

/* To 0.1 mm and never −0, so that the last bit of a sine, which differs between machines, all but
 * never reaches the fingerprint of the positions. */
static double rounded(double km)
{
    return round(km * 1e7) / 1e7 + 0.0;
}

dcs_code dcs_project(dcs_site_draft *draft, dcs_error *error)
{
    if (!draft->in_degrees) {
        return DCS_OK;
    }
    dcs_site *site = &draft->site;
    const place middle = middle_of(site, draft->nodes);
    double widest = 0, bearing = 0;
    size_t farthest = 0;
    for (size_t k = 0; k < draft->nodes; k++) {
        const double angle = angle_to(middle, place_of(site, k), &bearing);
        farthest = angle > widest ? k : farthest;
        widest = fmax(widest, angle);
    }
    if (widest * earth_km > largest_km) {
        return DCS_REFUSE(error,
                          "%s: the site is too large for a plane map: the node at latitude %g, "
                          "longitude %g is %.0f km from its middle, and distances are within 0.5%% "
                          "only up to %.0f km; take a part of the site, or give x and y",
                          draft->positions, site->y[farthest], site->x[farthest], widest * earth_km,
                          largest_km);
    }
    const double scale = earth_km * (widest > 0 ? sqrt(sin(widest) / widest) : 1);
    for (size_t k = 0; k < draft->nodes; k++) {
        const double km = scale * angle_to(middle, place_of(site, k), &bearing);
        site->x[k] = rounded(km * sin(bearing));
        site->y[k] = rounded(km * cos(bearing));
    }
    draft->in_degrees = false;
    dcs_note_add(draft->note, "%s: latitude and longitude are projected to km, so R is in km",
                 draft->positions);
    return DCS_OK;
}
