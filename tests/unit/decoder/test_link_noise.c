#include "check.h"

#include <gsl/gsl_sf_psi.h>

#include "base/random.h"
#include "decoder/link_noise.h"

enum { ROWS = 100, REPEATS = 200 };

/* For a gamma distribution of mean 1 and shape k, E[ln s] = ψ(k) − ln k. */
TEST(entries_that_say_nothing_leave_the_priors_geometric_mean)
{
    const dcs_noisy_entry entry = {.y = 1, .signal = 1, .steady = 1, .failed = 0};
    const double failures[] = {2, 10, 1e6};
    for (size_t i = 0; i < COUNT(failures); i++) {
        const double shape = 1 / (3 / failures[i] + 1.0 / 3);
        assert_near(log(dcs_link_noise_scale(1, &entry, failures[i])),
                    gsl_sf_psi(shape) - log(shape), 1e-4);
    }
}

/* A rare failure makes s about 1/f, so that is the unit in which none must be small. */
TEST(where_failures_are_rare_it_takes_the_packets_for_sound)
{
    const dcs_noisy_entry entry = {.y = 1, .signal = 1, .steady = 1, .failed = 0};
    const double failures[] = {1e-2, 1e-9, 1e-100};
    for (size_t i = 0; i < COUNT(failures); i++) {
        assert_at_most(failures[i] * dcs_link_noise_scale(1, &entry, failures[i]), 1e-8);
    }
}

/* From noise alone, ln s has the standard error √(2/ROWS). */
TEST(entries_that_are_all_noise_show_its_size)
{
    const double scales[] = {1e-3, 1, 300};
    for (size_t i = 0; i < COUNT(scales); i++) {
        double mean = 0;
        for (uint32_t repeat = 0; repeat < REPEATS; repeat++) {
            double y[ROWS];
            dcs_noisy_entry entries[ROWS];
            dcs_draw_gaussians((dcs_draws){.trial = repeat}, DCS_DRAW_NOISE, 1, ROWS, y);
            for (size_t j = 0; j < ROWS; j++) {
                const double failed = 1 + (double)j;
                entries[j] = (dcs_noisy_entry){y[j] * sqrt(scales[i] * failed), 0, 1e-12, failed};
            }
            mean += log(dcs_link_noise_scale(ROWS, entries, 0.01)) / REPEATS;
        }
        assert_near(mean, log(scales[i]), 4 * sqrt(2.0 / ROWS / REPEATS));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(entries_that_say_nothing_leave_the_priors_geometric_mean),
        cmocka_unit_test(where_failures_are_rare_it_takes_the_packets_for_sound),
        cmocka_unit_test(entries_that_are_all_noise_show_its_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
