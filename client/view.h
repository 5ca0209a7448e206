// The server's answers as a person reads them, on standard output.
#pragma once

#include <jansson.h>

void view_item(const json_t *item);
void view_results(const json_t *item);    // the same without the warnings, which have been shown
void view_list(const json_t *lists);      // {studies, jobs}
void view_verdict(const json_t *verdict); // of a dry run
