#include "check.h"

#include "stats/crossing.h"

enum { POINTS = 5 };

static const double GRID[POINTS] = {0, 10, 20, 30, 40};

typedef struct {
    double values[POINTS];
    double error;
} samples;

static dcs_estimate sample_at(const void *context, size_t i)
{
    const samples *s = context;
    return (dcs_estimate){s->values[i], s->error};
}

static dcs_curve curve_of(const samples *s, double limit)
{
    return (dcs_curve){POINTS, GRID, sample_at, s, .limit = limit, .lasting = true};
}

static dcs_crossing crossing_of(samples s, double limit)
{
    const dcs_curve curve = curve_of(&s, limit);
    return dcs_find_crossing(&curve);
}

TEST(a_line_is_crossed_exactly_and_its_band_is_the_error_over_the_slope)
{
    const dcs_crossing found = crossing_of((samples){{4, 3, 2, 1, 0}, 0.1}, 1.6);
    assert_near(found.first, 30, 0);
    assert_near(found.after, 20, 0);
    assert_near(found.by, 30, 0);
    assert_near(found.fine, 24, 1e-12);
    assert_near(found.fine_low, 24 - DCS_Z95, 1e-12);
    assert_near(found.fine_high, 24 + DCS_Z95, 1e-12);
}

TEST(a_geometric_decay_is_straight_under_the_logarithm)
{
    const samples s = {{16, 8, 4, 2, 1}, 0};
    dcs_curve curve = curve_of(&s, 3);
    curve.straighten = log;
    assert_near(dcs_find_crossing(&curve).fine, 10 * log2(16 / 3.0), 1e-12);
}

TEST(the_band_of_a_bent_curve_holds_its_true_root_without_any_noise)
{
    samples convex = {.error = 0}, concave = {.error = 0};
    for (size_t i = 0; i < POINTS; i++) {
        convex.values[i] = 1 / (1 + GRID[i]);
        concave.values[i] = -GRID[i] * GRID[i];
    }
    for (int whole = 0; whole < 40; whole++) {
        const double root = whole + 0.5;
        const dcs_crossing found[] = {crossing_of(convex, 1 / (1 + root)),
                                      crossing_of(concave, -root * root)};
        for (size_t i = 0; i < COUNT(found); i++) {
            assert_at_most(found[i].after, found[i].fine_low);
            assert_at_most(found[i].fine_low, root);
            assert_at_most(root, found[i].fine_high);
            assert_at_most(found[i].fine_high, found[i].by);
        }
    }
}

/* The lower edge of the band plunges at the end, and its slope says nothing of the curve's. */
TEST(a_tail_that_is_lost_in_noise_does_not_narrow_the_band)
{
    const samples s = {{1000, 0.05, 0.01, 0.002, 0.0004}, 0.0051};
    dcs_curve curve = curve_of(&s, 0.2);
    curve.straighten = log;
    assert_at_most(dcs_find_crossing(&curve).fine_low, 10 - 10 * log(0.2 / 0.05) / log(5));
}

TEST(a_dip_counts_only_if_the_curve_need_not_stay_down)
{
    const samples s = {{3, 0, 3, 3, 0}, 0};
    dcs_curve curve = curve_of(&s, 1);
    assert_near(dcs_find_crossing(&curve).first, 40, 0);
    curve.lasting = false;
    assert_near(dcs_find_crossing(&curve).first, 10, 0);
}

TEST(a_crossing_before_the_grid_has_a_band_from_zero)
{
    const samples s = {{0, 0, 0, 0}, 0.1};
    dcs_curve curve = curve_of(&s, 1);
    curve.x = GRID + 1;
    curve.count = POINTS - 1;
    const dcs_crossing found = dcs_find_crossing(&curve);
    assert_true(found.below_grid);
    assert_near(found.fine_low, 0, 0);
    assert_near(found.fine_high, 10, 0);
}

TEST(a_crossing_beyond_the_grid_is_not_made_up)
{
    const dcs_crossing never = crossing_of((samples){{9, 8, 7, 6, 5}, 0.1}, 1);
    assert_true(isnan(never.first) && isnan(never.after) && isnan(never.by));
    assert_true(isnan(never.fine) && isnan(never.fine_low) && isnan(never.fine_high));

    const dcs_crossing perhaps = crossing_of((samples){{9, 8, 7, 6, 5}, 0.1}, 5.1);
    assert_near(perhaps.fine, 39, 1e-12);
    assert_true(isnan(perhaps.by) && isnan(perhaps.fine_high));
}

TEST(an_unknown_value_never_meets_the_limit)
{
    const dcs_crossing found = crossing_of((samples){{3, 0, NAN, 0, 0}, 0.1}, 1);
    assert_near(found.first, 30, 0);
    assert_near(found.fine_low, 20, 0);
    assert_near(found.fine_high, 30, 0);
}

/* One trial gives values with no error. */
TEST(unknown_errors_give_no_band)
{
    const dcs_crossing found = crossing_of((samples){{4, 3, 2, 1, 0}, NAN}, 1.6);
    assert_near(found.fine, 24, 1e-12);
    assert_true(isnan(found.fine_low) && isnan(found.fine_high));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_line_is_crossed_exactly_and_its_band_is_the_error_over_the_slope),
        cmocka_unit_test(a_geometric_decay_is_straight_under_the_logarithm),
        cmocka_unit_test(the_band_of_a_bent_curve_holds_its_true_root_without_any_noise),
        cmocka_unit_test(a_tail_that_is_lost_in_noise_does_not_narrow_the_band),
        cmocka_unit_test(a_dip_counts_only_if_the_curve_need_not_stay_down),
        cmocka_unit_test(a_crossing_before_the_grid_has_a_band_from_zero),
        cmocka_unit_test(a_crossing_beyond_the_grid_is_not_made_up),
        cmocka_unit_test(an_unknown_value_never_meets_the_limit),
        cmocka_unit_test(unknown_errors_give_no_band),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
