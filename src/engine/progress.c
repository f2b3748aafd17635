#include "engine/progress.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/clock.h"

/* A log gets its first line after 10 s, and the gaps then double up to a quarter of an hour. */
static const double FIRST_LINE = 10, LONGEST_GAP = 900;

static const char WIPE[] = "\r\033[K";

static bool bar_is_shown;

void dcs_say(const char *format, ...)
{
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "%sdcsmc: %s\n", bar_is_shown ? WIPE : "", line);
    bar_is_shown = false;
}

void dcs_say_lines(const char *text)
{
    while (text && *text) {
        const size_t length = strcspn(text, "\n");
        dcs_say("%.*s", (int)length, text);
        text += length + (text[length] != '\0');
    }
}

/* mpirun hands its ranks a pipe, and copies it to its own standard error. */
static bool mpirun_has_terminal(void)
{
    struct stat own;
    char link[48], target[16] = "";
    snprintf(link, sizeof link, "/proc/%ld/fd/2", (long)getppid());
    return getenv("OMPI_COMM_WORLD_SIZE") && fstat(STDERR_FILENO, &own) == 0 &&
           S_ISFIFO(own.st_mode) && readlink(link, target, sizeof target - 1) > 0 &&
           (strncmp(target, "/dev/pts/", 9) == 0 || strncmp(target, "/dev/tty", 8) == 0);
}

dcs_progress dcs_progress_start(bool visible, const char *what, uint64_t done, uint64_t total)
{
    const bool terminal = isatty(STDERR_FILENO) || mpirun_has_terminal();
    const double now = dcs_now();
    return (dcs_progress){visible, terminal, what, now, now + (terminal ? 0 : FIRST_LINE),
                          done,    done,     total};
}

static void draw_bar(double share, const char *figures, int length)
{
    static const char full[] = "##############################";
    struct winsize window = {0};
    const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    const int columns = known ? window.ws_col : 80;
    const int width = (int)fmin(sizeof full - 1, columns - length - 4);
    if (width < 5) {
        fprintf(stderr, "\r%.*s\033[K", columns - 1, figures);
    } else {
        fprintf(stderr, "\r[%-*.*s] %s\033[K", width, (int)(share * width), full, figures);
    }
}

static void show(dcs_progress *progress, double share, const char *figures)
{
    const double now = dcs_now();
    if (progress->terminal) {
        draw_bar(share, figures, (int)strlen(figures));
        bar_is_shown = true;
    } else {
        dcs_say("%s", figures);
        progress->next = now + fmin(now - progress->start, LONGEST_GAP);
    }
}

void dcs_progress_add(dcs_progress *progress, uint64_t more)
{
    const uint64_t done = progress->done += more;
    const double now = dcs_now();
    if (!progress->visible || now < progress->next || done == progress->first) {
        return;
    }
    const double share = (double)done / (double)progress->total;
    const double rate = (double)(done - progress->first) / (now - progress->start);
    char figures[160];
    snprintf(figures, sizeof figures, "%" PRIu64 "/%" PRIu64 " %s (%.0f%%), %.*f/s, %s left", done,
             progress->total, progress->what, floor(100 * share), rate < 10 ? 2 : 0, rate,
             dcs_describe_duration((double)(progress->total - done) / rate).text);
    show(progress, share, figures);
}

void dcs_progress_wait(dcs_progress *progress, double expected_seconds)
{
    const double now = dcs_now(), elapsed = now - progress->start;
    if (progress->visible && now >= progress->next) {
        char figures[160];
        snprintf(figures, sizeof figures, "%s: %s of roughly %s", progress->what,
                 dcs_describe_duration(elapsed).text, dcs_describe_duration(expected_seconds).text);
        show(progress, fmin(1, elapsed / expected_seconds), figures);
    }
}

void dcs_progress_end(const dcs_progress *progress)
{
    if (progress->visible && bar_is_shown) {
        fputs(WIPE, stderr);
        bar_is_shown = false;
    }
}
