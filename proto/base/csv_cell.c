#include "proto/base/csv_cell.h"

#include <stdbool.h>
#include <string.h>

void csv_cell_write(FILE *out, const char *text) {
    char first = text[strspn(text, " \t\r\n")];
    bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    if (quoted)
        fputc('"', out);
    if (first && strchr("=+-@", first))
        fputc('\'', out);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', out);
        fputc(*text, out);
    }
    if (quoted)
        fputc('"', out);
}
