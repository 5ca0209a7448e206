// Where the daemon serves, and the client looks for it, unless they are told otherwise.
#pragma once

#define RUBATO_DEFAULT_HOST "127.0.0.1"
enum { RUBATO_DEFAULT_PORT = 8080 };

#define API_PREFIX "/api/v1"
