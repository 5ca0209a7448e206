// Users' text in a CSV file that a spreadsheet will open.
#pragma once

#include <stdio.h>

// Quotes as RFC 4180 does, and for the spreadsheets that split at semicolons or tabs. A leading
// apostrophe keeps a spreadsheet from running the text as a formula.
void csv_cell_write(FILE *out, const char *text);
