// The readers of a spec's sections. Each takes the whole spec and finds its own keys there.
#pragma once

#include "proto/spec/reader.h"
#include "proto/spec/spec.h"

// A new object: the built-in case that `given` names with the rest patched in, or else a copy of
// `given`. NULL after a fault.
json_t *resolve_case(Node given);

// Parameters and waveforms, which the formulas of all other sections may use.
void read_scope(Node root);
// These take the section, and one entry. All names are declared by then.
void read_parameters(Node section);
Waveform *read_waveform(Node node); // NULL after a fault

void read_materials(Node root, Spec *spec);
void read_solid(Node root, Spec *spec); // a part of that, after the fluid
void drop_superseded_accuracy(json_t *spec);
void read_time(Node root, TimeSpec *time);
void read_output(Node root, const TimeSpec *time, OutputSpec *output);

// This takes the `mesh` section.
void read_geometry(Node node, bool has_solid, MeshSpec *mesh);
// This takes its `layers`, once the shapes are read.
void read_layers(Node node, MeshSpec *mesh);

// These need `has_solid`.
void read_mesh(Node root, SpecOrigin origin, Spec *spec);
void read_boundaries(Node root, Spec *spec);
void read_initial(Node root, Spec *spec);
void read_monitors(Node root, Spec *spec);

// Once all else is read: holds it against the mesh's dimension, if the spec itself tells that.
void review_dimension(Reader *reader, Spec *spec);

// Adds warnings to a spec that has no faults.
void review_waveforms(const Reader *reader, Spec *spec);
void review_output(Spec *spec);
