// Arrays that are longer than a chunk.
#include <fcntl.h>
#include <unistd.h>

#include "proto/job/folder.h"
#include "solver/output/array_file.h"
#include "tests/unit/solver/dae.h"

enum { PIECE = 30001, PIECES = 7, LENGTH = PIECE * PIECES };
#define FILE_NAME "arrays.h5"

static int make_folder(void **state) {
    Folder *folder = *state = memory_array(1, sizeof *folder);
    *folder = (Folder){.path = mkdtemp(memory_text("/tmp/rubato-test-XXXXXX")), .claimed = true};
    return folder->path == NULL;
}

static int remove_folder(void **state) {
    Folder *folder = *state;
    folder_remove(folder, FILE_NAME);
    int status = rmdir(folder->path); // which fails if a draft is left
    free((void *)folder->path);
    free(folder);
    return status;
}

static void write_count(Folder *folder, int pieces, FileFate fate) {
    static double piece[PIECE];
    ArrayFile file = array_file_create(folder, FILE_NAME, true);
    StoredArray array = array_begin(&file, "group/count", VALUES_FLOAT64, LENGTH, 1);
    for (int first = 0; first < pieces * PIECE; first += PIECE) {
        for (int i = 0; i < PIECE; i++)
            piece[i] = first + i;
        array_append(&array, PIECE, piece);
    }
    array_end(&file, &array);
    array_file_close(&file, fate);
}

static bool reads_back(const Folder *folder) {
    static double piece[PIECES];
    ArrayFile file = array_file_open(folder, FILE_NAME);
    StoredArray array = array_open(&file, "group/count", VALUES_FLOAT64);
    double *rest = memory_array(LENGTH - PIECES, sizeof *rest);
    array_take(&array, PIECES, piece);
    array_take(&array, LENGTH - PIECES, rest);
    bool sound = array_close(&array);
    for (int i = 0; i < LENGTH && sound; i++)
        assert_true((i < PIECES ? piece[i] : rest[i - PIECES]) == i);
    free(rest);
    array_file_close(&file, FILE_DROPPED);
    return sound;
}

static void damage_to_the_last_chunk_is_found(void **state) {
    Folder *folder = *state;
    write_count(folder, PIECES, FILE_REPLACED);
    assert_true(reads_back(folder));
    char *path = job_path(folder->path, FILE_NAME);
    int file = open(path, O_WRONLY | O_CLOEXEC);
    assert_int_equal(pwrite(file, "?", 1, (off_t)(0.9 * LENGTH * sizeof(double))), 1);
    close(file);
    free(path);
    assert_false(reads_back(folder));
}

static void an_unfinished_file_replaces_nothing(void **state) {
    Folder *folder = *state;
    write_count(folder, PIECES, FILE_PUBLISHED);
    write_count(folder, 2, FILE_DROPPED);
    assert_true(folder_writable(folder));
    write_count(folder, 2, FILE_REPLACED);
    assert_string_equal(folder->failure.code, "write_failed");
    folder->failure = (Failure){0};
    assert_true(reads_back(folder));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damage_to_the_last_chunk_is_found),
        cmocka_unit_test(an_unfinished_file_replaces_nothing),
    };
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
