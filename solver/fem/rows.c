#include "solver/fem/rows.h"

#include "proto/base/memory.h"

enum { PIECE_ROWS = 1 << 14 };

// The rows from `first` up to `end`.
typedef struct {
    const Rows *rows;
    size_t row_bytes;
    MPI_Datatype row_type;
    int rank, rank_count;
    int first, end;
    int own_first, own_count; // in the lists of `rows`
    char *own;

    // On rank 0.
    int *counts, *starts, count; // per rank, and in all
    int *numbers;
    char *by_rank, *in_order;
} Piece;

static PetscErrorCode piece_create(const Rows *rows, size_t row_bytes, Piece *piece) {
    *piece = (Piece){.rows = rows, .row_bytes = row_bytes};
    PetscCallMPI(MPI_Comm_rank(rows->comm, &piece->rank));
    PetscCallMPI(MPI_Comm_size(rows->comm, &piece->rank_count));
    PetscCallMPI(MPI_Type_contiguous((int)row_bytes, MPI_BYTE, &piece->row_type));
    PetscCallMPI(MPI_Type_commit(&piece->row_type));
    int most = piece->rank == 0 ? PetscMin(rows->total, PIECE_ROWS) : 0;
    piece->own = memory_array(PetscMin(rows->count, PIECE_ROWS), row_bytes);
    piece->counts = memory_array(piece->rank_count, sizeof(int));
    piece->starts = memory_array(piece->rank_count, sizeof(int));
    piece->numbers = memory_array(most, sizeof(int));
    piece->by_rank = memory_array(most, row_bytes);
    piece->in_order = memory_array(most, row_bytes);
    return 0;
}

static PetscErrorCode piece_destroy(Piece *piece) {
    free(piece->own);
    free(piece->counts);
    free(piece->starts);
    free(piece->numbers);
    free(piece->by_rank);
    free(piece->in_order);
    PetscCallMPI(MPI_Type_free(&piece->row_type));
    return 0;
}

// Moves on to the next piece, and tells rank 0 who has its rows.
static PetscErrorCode piece_advance(Piece *piece) {
    const Rows *rows = piece->rows;
    piece->first = piece->end;
    piece->end = PetscMin(piece->first + PIECE_ROWS, rows->total);
    piece->own_first += piece->own_count;
    piece->own_count = piece->count = 0;
    for (int i = piece->own_first; i < rows->count && rows->numbers[i] < piece->end; i++)
        piece->own_count++;
    PetscCallMPI(
        MPI_Gather(&piece->own_count, 1, MPI_INT, piece->counts, 1, MPI_INT, 0, rows->comm));
    for (int rank = 0; rank < piece->rank_count; rank++) {
        piece->starts[rank] = piece->count;
        piece->count += piece->counts[rank];
    }
    PetscCallMPI(MPI_Gatherv(rows->numbers + piece->own_first, piece->own_count, MPI_INT,
                             piece->numbers, piece->counts, piece->starts, MPI_INT, 0, rows->comm));
    return 0;
}

static void copy_row(const Piece *piece, void *to, int to_row, const void *from, int from_row) {
    memcpy((char *)to + to_row * piece->row_bytes, (const char *)from + from_row * piece->row_bytes,
           piece->row_bytes);
}

static PetscErrorCode collect_piece(Piece *piece, const void *values, RowStream stream) {
    for (int i = 0; i < piece->own_count; i++)
        copy_row(piece, piece->own, i, values, piece->rows->places[piece->own_first + i]);
    PetscCallMPI(MPI_Gatherv(piece->own, piece->own_count, piece->row_type, piece->by_rank,
                             piece->counts, piece->starts, piece->row_type, 0, piece->rows->comm));
    if (piece->rank != 0)
        return 0;
    memset(piece->in_order, 0, (piece->end - piece->first) * piece->row_bytes);
    for (int i = 0; i < piece->count; i++)
        copy_row(piece, piece->in_order, piece->numbers[i] - piece->first, piece->by_rank, i);
    stream.pass(stream.context, piece->end - piece->first, piece->in_order);
    return 0;
}

static PetscErrorCode deal_piece(Piece *piece, void *values, RowStream stream) {
    if (piece->rank == 0)
        stream.pass(stream.context, piece->end - piece->first, piece->in_order);
    for (int i = 0; i < piece->count; i++)
        copy_row(piece, piece->by_rank, i, piece->in_order, piece->numbers[i] - piece->first);
    PetscCallMPI(MPI_Scatterv(piece->by_rank, piece->counts, piece->starts, piece->row_type,
                              piece->own, piece->own_count, piece->row_type, 0, piece->rows->comm));
    for (int i = 0; i < piece->own_count; i++)
        copy_row(piece, values, piece->rows->places[piece->own_first + i], piece->own, i);
    return 0;
}

PetscErrorCode rows_collect(const Rows *rows, size_t row_bytes, const void *values,
                            RowStream stream) {
    Piece piece;
    PetscCall(piece_create(rows, row_bytes, &piece));
    while (piece.end < rows->total) {
        PetscCall(piece_advance(&piece));
        PetscCall(collect_piece(&piece, values, stream));
    }
    return piece_destroy(&piece);
}

PetscErrorCode rows_deal(const Rows *rows, size_t row_bytes, void *values, RowStream stream) {
    Piece piece;
    PetscCall(piece_create(rows, row_bytes, &piece));
    while (piece.end < rows->total) {
        PetscCall(piece_advance(&piece));
        PetscCall(deal_piece(&piece, values, stream));
    }
    return piece_destroy(&piece);
}

void rows_destroy(Rows *rows) {
    free(rows->numbers);
    free(rows->places);
}
