#include "solver/output/text.h"

#include <math.h>
#include <stdlib.h>

#include "proto/job/json_text.h"

void text_begin(Text *text) {
    *text = (Text){0};
    text->out = open_memstream(&text->bytes, &text->size);
    if (!text->out)
        abort(); // out of memory, as in memory.h
}

void text_end(Text *text, void (*write)(Folder *, const char *, const void *, size_t),
              Folder *folder, const char *name) {
    folder_check(folder, name, !ferror(text->out));
    folder_check(folder, name, fclose(text->out) == 0);
    write(folder, name, text->bytes, text->size);
    free(text->bytes);
}

void text_cells(const Text *text, const double *values, int count) {
    for (int i = 0; i < count; i++) {
        char number[JSON_NUMBER_SIZE];
        fputc(',', text->out);
        if (isfinite(values[i]))
            fputs(json_text_number(number, values[i] + 0.0), text->out); // never "-0"
        else if (isinf(values[i]))
            fprintf(text->out, "%f", values[i]);
    }
}

void text_vector_titles(const Text *text, const char *prefix, int dimension) {
    for (int k = 0; k < dimension; k++)
        fprintf(text->out, ",%s%c", prefix, 'x' + k);
}
