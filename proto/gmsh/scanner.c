// The numbers and lines of a Gmsh file.
#include "proto/gmsh/scanner.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"

enum { LONGEST_REAL = 127 };

void scanner_fail(Scanner *in, const char *format, ...) {
    if (in->failed)
        return;
    va_list arguments;
    va_start(arguments, format);
    char *detail = memory_vformat(format, arguments);
    va_end(arguments);
    diagnostics_add(in->faults, "/mesh", "%s", detail);
    free(detail);
    in->failed = true;
    in->at = in->end;
}

static void fail_cut_off(Scanner *in) {
    scanner_fail(in, "the mesh file is cut off: it ends before all that it announces; copy or "
                     "save it again");
}

void scanner_fail_expecting(Scanner *in, const char *expected) {
    if (in->failed)
        return;
    if (!memchr(in->at, '\n', (size_t)(in->end - in->at))) {
        fail_cut_off(in);
        return;
    }
    size_t line = 1;
    for (const char *c = in->start; c < in->at; c++)
        line += *c == '\n';
    scanner_fail(in, "the mesh file is damaged: expected %s at %s %zu; save it again from Gmsh",
                 expected, in->binary ? "byte" : "line",
                 in->binary ? (size_t)(in->at - in->start) : line);
}

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

bool scanner_has_more(Scanner *in) {
    while (in->at < in->end && is_space(*in->at))
        in->at++;
    return in->at < in->end;
}

static uint64_t binary_word(Scanner *in, int width) {
    if (in->end - in->at < width) {
        fail_cut_off(in);
        return 0;
    }
    const char *bytes = in->at;
    in->at += width;
    if (width == sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, bytes, sizeof word);
        return in->swapped ? __builtin_bswap32(word) : word;
    }
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return in->swapped ? __builtin_bswap64(word) : word;
}

static uint64_t text_digits(Scanner *in, uint64_t limit) {
    const char *c = in->at;
    uint64_t value = 0;
    while (c < in->end && *c >= '0' && *c <= '9' && value < UINT64_MAX / 10)
        value = value * 10 + (uint64_t)(*c++ - '0');
    if (c == in->at || value > limit || (c < in->end && !is_space(*c))) {
        scanner_fail_expecting(in, "a whole number");
        return 0;
    }
    in->at = c;
    return value;
}

int scanner_int(Scanner *in) {
    if (in->binary) {
        int value = (int32_t)binary_word(in, sizeof(int32_t));
        return value == INT_MIN ? -INT_MAX : value; // so that it can be negated
    }
    bool negative = scanner_has_more(in) && *in->at == '-';
    in->at += negative;
    int value = (int)text_digits(in, INT_MAX);
    return negative ? -value : value;
}

uint64_t scanner_size(Scanner *in) {
    if (in->binary)
        return binary_word(in, in->size_width);
    scanner_has_more(in);
    return text_digits(in, UINT64_MAX);
}

double scanner_real(Scanner *in) {
    double value;
    if (in->binary) {
        uint64_t word = binary_word(in, sizeof word);
        memcpy(&value, &word, sizeof value);
        return value;
    }
    scanner_has_more(in);
    char text[LONGEST_REAL + 1], *rest; // a copy, since the file need not end in a NUL
    size_t length = 0;
    for (const char *c = in->at; c < in->end && !is_space(*c) && length < LONGEST_REAL; c++)
        text[length++] = *c;
    text[length] = '\0';
    value = strtod(text, &rest);
    if (length == 0 || length == LONGEST_REAL || rest != text + length) {
        scanner_fail_expecting(in, "a number");
        return 0;
    }
    in->at += length;
    return value;
}

size_t scanner_bound(Scanner *in, uint64_t count, size_t numbers) {
    size_t least_bytes = numbers * (in->binary ? sizeof(int32_t) : strlen("0 "));
    if (count > (size_t)(in->end - in->at) / least_bytes) {
        fail_cut_off(in);
        return 0;
    }
    return count;
}

Span scanner_line(Scanner *in) {
    const char *first = in->at, *last = memchr(first, '\n', (size_t)(in->end - first));
    in->at = last ? last + 1 : in->end;
    last = in->at;
    while (first < last && is_space(*first))
        first++;
    while (first < last && is_space(last[-1]))
        last--;
    return (Span){first, (size_t)(last - first)};
}

bool span_is(Span span, const char *text) {
    return span.length == strlen(text) && memcmp(span.start, text, span.length) == 0;
}
