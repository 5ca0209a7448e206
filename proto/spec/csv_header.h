// The columns that a CSV file's header names.
#pragma once

#include "proto/spec/csv.h"
#include "proto/spec/csv_rows.h"

// Sets the place, from 0, of each column that has a name, and moves `rows` past the header.
// Returns NULL, or a fault to free().
char *csv_find_header(Rows *rows, const CsvColumn columns[2], int places[2]);
