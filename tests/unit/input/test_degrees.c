/* Positions in degrees, and with heights. */
#include <math.h>

#include "input_files.h"

static dcs_code load_positions(const char *text)
{
    write_text("p.csv", text);
    return LOAD_PATH(NULL, "positions=p.csv");
}

/* By the haversine formula. A place is a latitude and a longitude. */
static double great_circle_km(const double *a, const double *b)
{
    const double radian = M_PI / 180;
    const double north = sin((b[0] - a[0]) * radian / 2), east = sin((b[1] - a[1]) * radian / 2);
    const double across = cos(a[0] * radian) * cos(b[0] * radian);
    return 2 * 6371.0088 * asin(sqrt(north * north + across * east * east));
}

TEST(distances_are_within_half_a_percent_of_great_circles)
{
    /* The middle of a 5 by 5 grid, and its steps: a field, the largest site, both sides of the date
     * line, longitudes past 180, and a ring around the pole. */
    static const double sites[][4] = {{48, -3, 1e-4, 1e-4},
                                      {0, 30, 4.75, 4.75},
                                      {-17, 180, 1, 1},
                                      {65, 200, 3, 6},
                                      {85, 0, 2, 72}};
    for (size_t s = 0; s < COUNT(sites); s++) {
        double places[25][2];
        char text[2048] = "lat,lon\n";
        for (int k = 0; k < 25; k++) {
            const div_t cell = div(k, 5);
            places[k][0] = sites[s][0] + (cell.quot - 2) * sites[s][2];
            places[k][1] = sites[s][1] + (cell.rem - 2) * sites[s][3];
            places[k][1] -= sites[s][1] == 180 && places[k][1] > 180 ? 360 : 0;
            APPEND(text, "%.6f,%.6f\n", places[k][0], places[k][1]);
        }
        assert_ok(load_positions(text));
        for (size_t i = 0; i < 25; i++) {
            for (size_t j = 0; j < i; j++) {
                const double km = hypot(site.x[i] - site.x[j], site.y[i] - site.y[j]);
                assert_true(fabs(km / great_circle_km(places[i], places[j]) - 1) <= 0.005);
            }
        }
    }
    assert_refused(load_positions("lat,lon\n0,0\n0,28\n"), "the site is too large");
}

TEST(ordinary_variants_give_the_same_map)
{
    static const char *const variants[] = {
        "id,lat,lon\na,48.5,-3.25\nb,48.01,-0.5\n",
        "Longitude;Latitude;Name\n-3,25;48,5;a\n-0,5;48,01;b\n",
        "id,lat,lon\na,48°30'N,3°15'W\nb,48°00'36\"N,0°30'W\n",
        "id,lat,lon\na,48° 30′ 0″ N,3° 15′ 0″ W\nb,48° 0′ 36″ N,0° 30′ 0″ W\n",
        "id,lat,lon\na,N 48 30.0,W 3 15.0\nb,N 48 0.6,W 0 30.0\n",
        "id lat lon\na 48:30:00 -3:15:00\nb 48:00:36 -0:30:00\n",
        "id,lat,lon\na,48.5,356.75\nb,48.01,359.5\n",
        "id,Latitude (°N),Longitude (°W)\na,48.5,3.25\nb,48.01,0.5\n",
        "id,lat_N,lon_W\na,48.5,-3.25\nb,48.01,-0.5\n",
        "id,dec_lat_va,dec_long_va\na,48.5,-3.25\nb,48.01,-0.5\n",
        "id,decimalLatitude,decimalLongitude\na,48.5,-3.25\nb,48.01,-0.5\n",
        "id,long_name,lat,lat_error,lon,z\na,A,48.5,0.1,-3.25,9\nb,B,48.01,0.1,-0.5,80\n",
        "X,Y,id,Lat.,Long.\n-3.25,48.5,a,48.5,-3.25\n-0.5,48.01,b,48.01,-0.5\n"};
    assert_ok(load_positions(variants[0]));
    const dcs_site clean = site;
    assert_true(clean.x[0] < clean.x[1] && clean.y[0] > clean.y[1]);
    for (size_t i = 1; i < COUNT(variants); i++) {
        assert_ok(load_positions(variants[i]));
        assert_ids("a|b|");
        assert_null(site.z);
        for (size_t k = 0; k < 2; k++) {
            assert_true(hypot(site.x[k] - clean.x[k], site.y[k] - clean.y[k]) < 1e-6);
        }
    }
}

TEST(angles_that_would_be_misread_are_refused)
{
    static const char *const cases[][2] = {
        {"id,lat,lon\na,-118.3,34.1\nb,-118.2,34.2\n", "'-118.3' is not a latitude"},
        {"id,lat,lon\na,3°15'W,48°N\nb,3°W,48°N\n", "check the order of the columns"},
        {"id,lat,lon\na,4830.00N,00315.00W\nb,4800.60N,00030.00W\n", "is not a latitude"},
        {"id,lat,lon\na,48,3.25-\nb,48,4\n", "'3.25-' is not a longitude"},
        {"id,lat,lon\na,48,3\nb,,\nc,48,4\n", "line 3: column 3 (longitude): the value is missing"},
        {"id,lat,h,lon,k\na,51,N,0.5,W\nb,51,N,0.5,E\n", "in one cell"},
        {"id,lat,latm,lon,lonm\na,48,30,3,15\nb,48,1,3,30\n", "in one cell"},
        {"id,lat_rad,lon_rad\na,0.84,0.05\nb,0.85,0.06\n", "in degrees"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_refused(load_positions(cases[i][0]), cases[i][1]);
    }
}

TEST(x_and_y_win_over_degrees)
{
    assert_ok(load_positions("id,lat,lon,x,y\na,48.5,-3.25,0,1\nb,48.6,-3.2,7,2\n"));
    assert_true(site.x[1] == 7 && site.y[1] == 2);
}

TEST(the_default_radius_connects_a_site_in_degrees)
{
    assert_ok(load_positions("lat,lon\n0,0\n0,1\n")); /* 111.2 km */
    assert_true(loaded.R.values[0] == 120);
    assert_contains(note, "R is taken as 120 km");
    assert_ok(LOAD_PATH(NULL, "positions=p.csv", "R=5"));
    assert_true(loaded.R.values[0] == 5);
    assert_ok(load_positions("lat,lon\n0,0\n0,0.01\n"));
    assert_true(loaded.R.values[0] == 10);
}

TEST(z_counts_and_an_altitude_does_not)
{
    assert_ok(load_positions("node x_location y_location z_location\n1 0 0 0\n2 3.5 1 9\n"));
    assert_true(site.x[1] == 3.5 && site.y[1] == 1 && site.z[1] == 9);
    static const char *const others[][2] = {
        {"x,y,altitude\n0,0,5\n1,0,9\n", "'altitude' is not used"},
        {"x (km),y (km),z (m)\n0,0,5\n1,0,9\n", "'z (m)' is not used"},
        {"x,y,z\n0,0,5\n1,0,NA\n", "line 3 has no height"}};
    for (size_t i = 0; i < COUNT(others); i++) {
        assert_ok(load_positions(others[i][0]));
        assert_null(site.z);
        assert_contains(note, others[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(distances_are_within_half_a_percent_of_great_circles),
        cmocka_unit_test(ordinary_variants_give_the_same_map),
        cmocka_unit_test(angles_that_would_be_misread_are_refused),
        cmocka_unit_test(x_and_y_win_over_degrees),
        cmocka_unit_test(the_default_radius_connects_a_site_in_degrees),
        cmocka_unit_test(z_counts_and_an_altitude_does_not),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
