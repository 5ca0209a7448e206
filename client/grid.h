// Text in columns that are as wide as they need to be.
#pragma once

#include <jansson.h>

typedef json_t Grid; // a list of rows

Grid *grid_create(void);
void grid_row(Grid *grid); // begins one
void grid_text(Grid *grid, const char *text);
void grid_number(Grid *grid, double number, int digits); // NAN leaves the cell empty

// Prints and releases it. The first row has the titles; a column with nothing under its title is
// left out, and so is a grid with no other row.
void grid_print(Grid *grid);
