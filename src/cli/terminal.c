#include "cli/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/numbers.h"
#include "base/stop.h"
#include "base/utf8.h"
#include "run/team.h"

enum { STAGES = 16, STAGE_BYTES = 64, LINE_BYTES = 256, BAR_CELLS = 30 };

/* Stages may alternate, as solving and settling do in a sweep, so each keeps its own pace. */
typedef struct {
    char name[STAGE_BYTES];
    double first_s, first_share;
    bool end_logged;
} stage;

static struct {
    bool quiet, bar_shown;
    int screen; /* the terminal that standard error reaches, or -1 */
    double next_s, started_s;
    stage stages[STAGES];
    size_t stages_seen;
} terminal;

static void clear_bar(void) {
    if (terminal.bar_shown)
        (void)fputs("\r\033[K", stderr);
    terminal.bar_shown = false;
}

static stage *find_stage(const char *name, double now_s, double share) {
    for (size_t i = 0; i < gb_size_min(terminal.stages_seen, STAGES); i++)
        if (strncmp(terminal.stages[i].name, name, STAGE_BYTES - 1) == 0)
            return &terminal.stages[i];
    stage *fresh = &terminal.stages[terminal.stages_seen++ % STAGES];
    *fresh = (stage){.first_s = now_s, .first_share = share};
    (void)snprintf(fresh->name, sizeof fresh->name, "%s", name);
    return fresh;
}

typedef struct {
    char text[48];
} brief;

static brief time_left(const stage *current, double now_s, double share) {
    brief left = {""};
    const double spent_s = now_s - current->first_s;
    if (spent_s < 1 || share <= current->first_share || share >= 1)
        return left;
    const double left_s = spent_s * (1 - share) / (share - current->first_share);
    const double unit_s = left_s < 120 ? 1 : left_s < 7200 ? 60 : 3600;
    (void)snprintf(left.text, sizeof left.text, ", about %.0f %s left", ceil(left_s / unit_s),
                   left_s < 120    ? "s"
                   : left_s < 7200 ? "min"
                                   : "h");
    return left;
}

static void draw_bar(const stage *current, double now_s, double share) {
    char cells[BAR_CELLS + 1] = {0};
    for (size_t i = 0; i < BAR_CELLS; i++)
        cells[i] = (double)(i + 1) <= share * BAR_CELLS ? '#' : '.';
    char line[LINE_BYTES];
    (void)snprintf(line, sizeof line, "%s [%s] %3.0f%%%s", current->name, cells, floor(100 * share),
                   time_left(current, now_s, share).text);
    /* A line that wraps could not be drawn over. */
    struct winsize window = {0};
    const int columns =
        ioctl(terminal.screen, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
    (void)fprintf(stderr, "\r%.*s\033[K", columns - 1, line);
    terminal.bar_shown = true;
}

static void show_progress(void *context, const char *name, double share) {
    (void)context;
    const double now_s = gb_clock_s();
    share = share > 0 ? fmin(share, 1) : 0;
    stage *current = find_stage(name, now_s, share);
    const bool ends = share >= 1 && !current->end_logged;
    if (now_s < terminal.next_s && !ends)
        return;
    current->end_logged = current->end_logged || ends;
    const double elapsed_s = now_s - terminal.started_s;
    /* mpirun may pass on the results before a later clearing of the bar. */
    if (terminal.screen > STDERR_FILENO && share >= 1)
        clear_bar();
    else if (terminal.screen >= 0)
        draw_bar(current, now_s, share);
    else
        (void)fprintf(stderr, "%s: %.0f%% after %.1f s%s\n", current->name, floor(100 * share), elapsed_s,
                      time_left(current, now_s, share).text);
    /* A log gets its lines ever more rarely, so that a day's job leaves a few hundred. */
    terminal.next_s = now_s + (terminal.screen >= 0 ? 0.1 : gb_clamp(elapsed_s / 10, 5, 600));
}

/* Under mpirun, standard error is a pipe to that parent, so what counts is where the parent's goes. */
static int find_screen(void) {
    const char *kind = getenv("TERM");
    if (gb_team_rank() || (kind && strcmp(kind, "dumb") == 0))
        return -1;
    if (isatty(STDERR_FILENO))
        return STDERR_FILENO;
    char link[64];
    char device[64] = "";
    (void)snprintf(link, sizeof link, "/proc/%ld/fd/2", (long)getppid());
    if (!getenv("OMPI_COMM_WORLD_RANK") || lseek(STDERR_FILENO, 0, SEEK_CUR) >= 0 ||
        readlink(link, device, sizeof device - 1) < 0)
        return -1;
    const bool is_terminal = strncmp(device, "/dev/pts/", 9) == 0 || strncmp(device, "/dev/tty", 8) == 0;
    /* Only to ask for its width. */
    return is_terminal ? open(device, O_WRONLY | O_NOCTTY | O_CLOEXEC) : -1;
}

void gb_terminal_guard_streams(void) {
    (void)signal(SIGPIPE, SIG_IGN);
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0)
            (void)open("/dev/null", O_RDONLY);
}

const gb_progress *gb_terminal_start(bool quiet) {
    static const gb_progress shown = {.show = show_progress, .must_stop = gb_stop_requested};
    static const gb_progress silent = {.must_stop = gb_stop_requested};
    terminal.quiet = quiet;
    terminal.screen = find_screen();
    terminal.started_s = gb_clock_s();
    terminal.next_s = terminal.started_s + (terminal.screen >= 0 ? 0 : 2);
    return quiet || gb_team_rank() ? &silent : &shown;
}

void gb_terminal_finish(void) {
    clear_bar();
}

/* Messages quote users' files, whose control characters must not reach the terminal. */
void gb_terminal_print_line(const char *prefix, const char *message) {
    if (gb_team_rank())
        return;
    gb_error line;
    gb_error_set(&line, "%s", message);
    gb_utf8_disarm(line.message, "\n\t");
    clear_bar();
    (void)fprintf(stderr, "%s%s\n", prefix, line.message);
}

gb_status gb_cli_print_text(const gb_text *text, gb_error *error) {
    GB_TRY(gb_text_status(text, error));
    clear_bar();
    if (text->length)
        gb_utf8_disarm(text->bytes, "\n\t");
    const bool lost =
        !gb_team_rank() && (fputs(gb_text_string(text), stdout) == EOF || fflush(stdout) == EOF);
    /* A reader that has left, as `head` does, has had all that it wanted. */
    if (lost && errno != EPIPE)
        return GB_FAIL(error, "cannot write to standard output: %s", strerror(errno));
    return GB_OK;
}

void gb_cli_note(const char *format, ...) {
    gb_error line;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line.message, sizeof line.message, format, arguments);
    va_end(arguments);
    if (!terminal.quiet)
        gb_terminal_print_line("", line.message);
}
