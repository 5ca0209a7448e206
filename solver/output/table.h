// steps.csv: the numbers of each accepted step's event as one row.
#pragma once

#include "proto/domain/domain.h"
#include "solver/output/folder.h"

typedef struct Table Table;

// Keeps the rows that the file has up to `step`. `folder` and `spec` must outlive the table.
Table *table_open(Folder *folder, const Spec *spec, const Domain *domain, int step);
void table_append(Table *table, const json_t *step_fields);
void table_close(Table *table);
