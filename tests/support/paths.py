"""Where the programs and the test data are."""
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("RUBATO_BUILD", "build")
SOLVER = BUILD / "rubato-solve"
DATA = ROOT / "tests" / "data"
# Other people's meshes, which are tried where they are present and never committed.
PUBLIC_MESHES = Path(os.environ.get("RUBATO_PUBLIC_MESHES", ROOT.parent / "shared/meshes/public"))
