#include "text/angle.h"

#include <stdio.h>
#include <string.h>

#include "text/number.h"
#include "text/scan.h"

/* Moves `*at` past the first of `words` that starts it, and past the spaces after that. */
static bool skip_one_of(const char **at, const char *const *words)
{
    while (*words && strncmp(*at, *words, strlen(*words)) != 0) {
        words++;
    }
    *at += *words ? strlen(*words) : 0;
    *at += dcs_indent(*at);
    return *words != NULL;
}

static char scan_hemisphere(const char **at)
{
    static const char letters[] = "NSEWnsew";
    const char *letter = **at ? strchr(letters, **at) : NULL;
    if (!letter) {
        return '\0';
    }
    *at += 1 + dcs_indent(*at + 1);
    return letters[(letter - letters) % 4];
}

/* Reads degrees and, if they follow, minutes and seconds. */
static bool scan_size(const char **at, double *degrees)
{
    static const char *const marks[][8] = {{"°", "º", "˚", "deg", "d", ":", "-"},
                                           {"'", "′", "’", "´", "m", ":", "-"},
                                           {"\"", "''", "″", "”", "′′", "’’"}};
    static const double in_a_degree[] = {1, 60, 3600};
    const bool lettered = strchr(*at, 'm') != NULL; /* so s is for seconds, and not for south */
    size_t part = 0;
    *degrees = 0;
    for (bool whole = true; whole && part < 3 && dcs_is_digit(**at); part++) {
        char digits[40];
        const size_t length = strspn(*at, "0123456789.,");
        snprintf(digits, sizeof digits, "%.*s", (int)(length < sizeof digits ? length : 0), *at);
        double value = 0;
        if (!dcs_scan_either_mark(digits, &value) || (part > 0 && value > 60)) {
            return false;
        }
        *degrees += value / in_a_degree[part];
        whole = !strpbrk(digits, ".,");
        *at += length + dcs_indent(*at + length);
        *at += part == 2 && lettered && **at == 's';
        skip_one_of(at, marks[part]);
    }
    return part > 0;
}

bool dcs_scan_angle(const char *text, dcs_angle *angle)
{
    *angle = (dcs_angle){0};
    if (dcs_scan_either_mark(text, &angle->degrees)) {
        return true;
    }
    if (*text && text[strlen(text) - 1] == '-') { /* a sign, and no mark between two parts */
        return false;
    }
    static const char *const minus[] = {"-", "\u2212", NULL}, *const plus[] = {"+", NULL};
    const bool negative = skip_one_of(&text, minus);
    skip_one_of(&text, plus);
    angle->hemisphere = scan_hemisphere(&text);
    if (!scan_size(&text, &angle->degrees)) {
        return false;
    }
    if (!angle->hemisphere) {
        angle->hemisphere = scan_hemisphere(&text);
    }
    if (negative || angle->hemisphere == 'S' || angle->hemisphere == 'W') {
        angle->degrees = -angle->degrees;
    }
    return !*text && !(negative && angle->hemisphere);
}
