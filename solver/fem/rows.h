// A table whose rows are spread over the ranks, as it passes through rank 0 in order. It goes in
// pieces of a fixed size, so that no rank holds all of it. Both calls are collective.
#pragma once

#include <petscsys.h>

typedef struct {
    MPI_Comm comm;
    int total;    // rows in the table; any with a higher number are left out
    int count;    // of this rank's; no two ranks have the same row
    int *numbers; // in the table, rising
    int *places;  // in this rank's array
} Rows;

// Called on rank 0 for each piece in turn.
typedef struct {
    void *context;
    void (*pass)(void *context, int count, void *rows);
} RowStream;

// Hands the table to the stream. A row that no rank has is all zeros.
PetscErrorCode rows_collect(const Rows *rows, size_t row_bytes, const void *values,
                            RowStream stream);
// Sets this rank's rows from a table that the stream fills.
PetscErrorCode rows_deal(const Rows *rows, size_t row_bytes, void *values, RowStream stream);

void rows_destroy(Rows *rows);
