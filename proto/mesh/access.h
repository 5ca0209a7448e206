#pragma once

#include "proto/mesh/mesh.h"
