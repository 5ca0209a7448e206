// Samples from CSV text, as spreadsheets and instruments save it.
#pragma once

#include "proto/spec/samples.h"

// `columns` holds those of the time and the value, counted from 1, or is NULL if the text has just
// two columns of numbers. Returns NULL, or a fault to free() that names the line.
char *csv_read_samples(const char *text, const int *columns, Samples *samples);
