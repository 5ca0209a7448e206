#include "client/upload.h"

#include <errno.h>
#include <libgen.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/fields.h"
#include "client/http.h"
#include "client/local_file.h"
#include "client/terminal.h"
#include "proto/base/file.h"
#include "proto/job/folder.h"
#include "proto/mesh/mesh.h"

#define CONVERTER "rubato-convert"

// The one that was installed with this program, or else any on the PATH.
static char *find_converter(void) {
    char *self = realpath("/proc/self/exe", NULL);
    char *beside = self ? job_path(dirname(self), CONVERTER) : NULL;
    free(self);
    if (beside && access(beside, X_OK) == 0)
        return beside;
    free(beside);
    return memory_text(CONVERTER);
}

// Returns whether it succeeded. If not, it has said why.
static bool run_converter(const char *input, char *output) {
    char *program = find_converter(),
         *named = memory_format("%s%s", *input == '-' ? "./" : "", input);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    pid_t child = 0;
    int status = 0;
    int cause = posix_spawnp(&child, program, &actions, NULL,
                             (char *[]){program, named, "-o", output, NULL}, environ);
    if (cause)
        say(stderr, "rubato: cannot run %s: %s", program, strerror(cause));
    posix_spawn_file_actions_destroy(&actions);
    free(named);
    free(program);
    return !cause && waitpid(child, &status, 0) == child && status == 0;
}

static char *convert(const char *path, size_t *size) {
    const char *temporary = getenv("TMPDIR");
    char *folder = job_path(temporary && *temporary ? temporary : "/tmp", "rubato-XXXXXX");
    if (!mkdtemp(folder))
        fail(JOB_EXIT_FAILED, "cannot create %s: %m", folder);
    char *output = job_path(folder, JOB_MESH);
    say(stderr, "Converting %s", path);
    bool converted = run_converter(path, output);
    char *bytes = converted ? file_read(output, MESH_FILE_LIMIT, size) : NULL;
    int cause = errno;
    unlink(output);
    rmdir(folder);
    if (!bytes)
        fail(JOB_EXIT_BAD_INPUT, "%s could not be converted%s%s", path, converted ? ": " : "",
             converted ? strerror(cause) : "");
    free(output);
    free(folder);
    return bytes;
}

// Takes over the bytes.
static Answer send_mesh(char *bytes, size_t size) {
    Answer answer = http_call(
        (Call){"POST", "meshes", bytes, size, .is_repeatable = true, .may_be_refused = true});
    free(bytes);
    return answer;
}

// The server knows best what is wrong with a file of Gmsh's, and whether converting would help.
static bool is_from_gmsh(const char *path, const char *bytes) {
    const char *extension = strrchr(path, '.');
    return *bytes == '$' ||
           (extension && (!strcasecmp(extension, ".msh") || !strcasecmp(extension, ".geo")));
}

json_t *upload_mesh(const char *path) {
    struct stat status;
    size_t size = 0;
    char *bytes = stat(path, &status) == 0 && S_ISDIR(status.st_mode)
                      ? NULL
                      : local_file_read(path, MESH_FILE_LIMIT, &size);
    Answer answer = {0};
    if (bytes && is_from_gmsh(path, bytes))
        answer = send_mesh(bytes, size);
    else
        free(bytes);
    if (!answer.json || strstr(text_at(answer.json, "detail"), CONVERTER)) {
        json_decref(answer.json);
        bytes = convert(path, &size);
        answer = send_mesh(bytes, size);
    }
    if (answer.status >= 400)
        http_fail(answer, path);
    say(stderr, "Uploaded %s: %.0f cells", path, number_at(answer.json, "cells"));
    json_t *id = json_string(text_at(answer.json, "id"));
    json_decref(answer.json);
    return id;
}
