// rubato, the command-line client. It uses nothing but the public HTTP API.
#include "client/http.h"
#include "client/options.h"
#include "client/terminal.h"
#include "proto/job/folder.h"

int main(int count, char **arguments) {
    Options options = options_parse(count, arguments);
    http_open(options.json);
    int status = options.command(&options);
    json_decref(options.sets);
    json_decref(options.varies);
    if (fflush(stdout) != 0 || ferror(stdout))
        fail(JOB_EXIT_FAILED, "cannot write to standard output");
    return status;
}
