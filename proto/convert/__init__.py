"""Converts other programs' meshes to Gmsh files that Rubato reads."""


class Refusal(Exception):
    """What is wrong with the input, and what to do about it, in the user's terms."""
