#include "client/terminal.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "proto/base/memory.h"

enum { BAR_WIDTH = 20, USUAL_COLUMNS = 80 };

static bool bar_is_drawn;

// UTF-8 has controls of its own, from C2 80 to C2 9F.
static void make_harmless(char *text) {
    for (unsigned char *c = (unsigned char *)text; *c; c++)
        if (*c < ' ' || *c == 0x7f)
            *c = ' ';
        else if (c[0] == 0xc2 && c[1] >= 0x80 && c[1] <= 0x9f)
            c[0] = c[1] = ' ';
}

static void write_line(FILE *out, const char *prefix, char *text) {
    if (bar_is_drawn)
        fputs("\r\033[K", stderr);
    bar_is_drawn = false;
    make_harmless(text);
    fprintf(out, "%s%s\n", prefix, text);
    fflush(out);
    free(text);
}

void say(FILE *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_line(out, "", memory_vformat(format, arguments));
    va_end(arguments);
}

void fail(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_line(stderr, "rubato: ", memory_vformat(format, arguments));
    va_end(arguments);
    exit(status);
}

void progress_show(double share, const char *format, ...) {
    static int last_tenth = -1;
    share = fmax(0, fmin(1, share));
    bool is_terminal = isatty(STDERR_FILENO);
    if (!is_terminal && (int)(10 * share) == last_tenth)
        return;
    last_tenth = (int)(10 * share);
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i < (int)(share * BAR_WIDTH) ? '#' : '-';
    va_list arguments;
    va_start(arguments, format);
    char *words = memory_vformat(format, arguments);
    va_end(arguments);
    char *line = memory_format("[%s] %3d%%  %s", bar, (int)(100 * share), words);
    free(words);
    if (!is_terminal) {
        write_line(stderr, "", line);
        return;
    }
    struct winsize size;
    int columns =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : USUAL_COLUMNS;
    make_harmless(line);
    fprintf(stderr, "\r%.*s\033[K", columns - 1, line);
    bar_is_drawn = true;
    free(line);
}
