// Samples from CSV text, as spreadsheets and instruments save it.
#pragma once

#include "proto/spec/samples.h"

typedef struct {
    const char *name; // in the header, or NULL
    int number;       // otherwise, counted from 1
} CsvColumn;

// `columns` holds those of the time and the value, or is NULL if the text has just two columns of
// numbers. Returns NULL, or a fault to free() that names the line.
char *csv_read_samples(const char *text, const CsvColumn *columns, Samples *samples);
