// The boundaries whose pressure follows from their flow.
#pragma once

#include "proto/spec/reader.h"
#include "proto/spec/spec.h"

// Makes it a resistance if it stores nothing.
void read_windkessel(Node node, BoundarySpec *boundary);
// Once all boundaries are read: checks the shares of the flow against one another.
void review_flow_shares(Node section, Spec *spec);
