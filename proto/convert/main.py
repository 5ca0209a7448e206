"""The command line."""
import argparse
import sys
from importlib import resources
from pathlib import Path

from . import Refusal

HELP = """\
Usage: rubato-convert INPUT... -o OUTPUT.msh [OPTION]...

Converts a mesh to a Gmsh file of triangles or tetrahedra, with the names of its boundaries and
regions. An INPUT is a SimVascular mesh-complete folder, a .vtu, .vtp, XDMF or DOLFIN XML file, a
Gmsh file with other cells, or any mesh that meshio reads. It may be compressed or in an archive.
Further inputs add the tags of boundaries, or regions that share their nodes with the first.

Options:
  -o, --output FILE    where the mesh goes
  --boundary OLD=NEW   rename a boundary; two with one new name become one
  --region OLD=NEW     the same for a region
  --tags ARRAY         the cell array that holds the tags, if a file has several
  --help               show this text
  --version            show the version

Exit status: 0 done, 2 bad input.

Examples:
  rubato-convert mesh-complete -o aorta.msh

  rubato-convert cells.xdmf facets.xdmf -o pipe.msh --region 1=solid --boundary 8=outlet
"""
PACKAGES = {"numpy": "python3-numpy", "meshio": "python3-meshio", "h5py": "python3-h5py",
            "vtkmodules": "python3-vtk9"}


def renaming(text: str) -> tuple[str, str]:
    old, _, new = text.rpartition("=")
    if not old or not new:
        raise argparse.ArgumentTypeError(f"write OLD=NEW, as in 1=inlet, not {text!r}")
    return old, new


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("rubato-convert", add_help=False,
                                     usage=HELP.splitlines()[0].removeprefix("Usage: "))
    parser.add_argument("inputs", metavar="INPUT", nargs="+", type=Path)
    parser.add_argument("-o", "--output", required=True, type=Path)
    parser.add_argument("--boundary", action="append", default=[], type=renaming)
    parser.add_argument("--region", action="append", default=[], type=renaming)
    parser.add_argument("--tags", action="append", default=[])
    return parser.parse_intermixed_args()


def convert(arguments: argparse.Namespace) -> None:
    # Only now, so that --help works and a missing library can be explained.
    from . import inputs, output, simplices

    if arguments.output.resolve() in (path.resolve() for path in arguments.inputs):
        raise Refusal(f"{arguments.output} is an input too; give the output another name")
    mesh = simplices.divide(inputs.read_all(arguments.inputs, arguments.tags))
    mesh.boundaries = output.renamed(mesh.boundaries, dict(arguments.boundary), "boundary")
    mesh.regions = output.renamed(mesh.regions, dict(arguments.region), "region")
    output.write(mesh, arguments.output)
    print(output.describe(mesh, arguments.output))


def main() -> None:
    if {"--help", "-h"} & set(sys.argv):
        print(HELP, end="")
        return
    if "--version" in sys.argv:
        print("rubato-convert",
              resources.files(__package__).joinpath("VERSION").read_text().strip())
        return
    try:
        convert(parse_arguments())
        return
    except ModuleNotFoundError as error:
        module = str(error.name).partition(".")[0]
        complaint = (f"this needs the Python module {module}: "
                     f"apt install {PACKAGES.get(module, 'python3-' + module.lower())}")
    except Refusal as refusal:
        complaint = str(refusal)
    print(f"rubato-convert: {complaint}", file=sys.stderr)
    sys.exit(2)
