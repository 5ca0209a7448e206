// Reads the numbers and lines of a Gmsh file, in text or binary. The first fault is reported and
// sticks: every later read gives 0, so callers need only test `failed` in their loops.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "proto/base/diagnostics.h"

typedef struct {
    const char *start;
    size_t length;
} Span;

typedef struct {
    const char *start, *at, *end;
    bool binary;    // of the numbers that come next
    bool swapped;   // the file's byte order is not ours
    int size_width; // bytes in a binary count or tag
    bool failed;
    Diagnostics *faults;
} Scanner;

void scanner_fail(Scanner *in, const char *format, ...) __attribute__((format(printf, 2, 3)));
// Fails, saying where `expected` should have stood, or that the file is cut off.
void scanner_fail_expecting(Scanner *in, const char *expected);

int scanner_int(Scanner *in);
uint64_t scanner_size(Scanner *in);
double scanner_real(Scanner *in);
// Passes `count` if the rest of the file can hold so many items of `numbers` numbers each.
size_t scanner_bound(Scanner *in, uint64_t count, size_t numbers);

// Skips white space; false at the end of the file or after a fault.
bool scanner_has_more(Scanner *in);
// The rest of this line, without white space at its ends.
Span scanner_line(Scanner *in);
bool span_is(Span span, const char *text);
