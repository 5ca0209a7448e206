// Getting a mesh of any format onto the server.
#pragma once

#include <jansson.h>

// Returns its id as a new string. What the server cannot read goes through rubato-convert first.
json_t *upload_mesh(const char *path);
