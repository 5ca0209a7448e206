#pragma once

#define RUBATO_VERSION "1.1.0"
