"""Unpacks the inputs, tells their formats by their content, and joins them."""
import bz2
import gzip
import io
import lzma
import tarfile
import tempfile
import zipfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path, PurePosixPath
from typing import IO, Any, Callable

import numpy as np

from . import Refusal, dolfin_files, meshio_files
from .model import Block, Indices, Reals, Source, find_rows

MOST_UNPACKED_BYTES = 4 << 30
DECOMPRESSORS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
MESH_ENDINGS = (".msh", ".vtu", ".vtk", ".xdmf", ".xml", ".xml.gz")
DOLFIN_COMPANIONS = ("_physical_region.xml", "_facet_region.xml")  # as dolfin-convert names them
DEEPEST_PACKING = 4


class Inputs:
    def __init__(self, scratch: Path, wanted_tags: list[str]) -> None:
        self.scratch, self.wanted_tags = scratch, wanted_tags
        self.sources: list[Source] = []
        self.seen: set[Path] = set()
        self.bytes_left = MOST_UNPACKED_BYTES

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def unpack(self, stream: IO[bytes] | None, name: str, folder: Path) -> Path:
        """Whatever an archive calls a member, it stays in the folder."""
        path = folder.joinpath(*(part for part in PurePosixPath(name.replace("\\", "/")).parts
                                 if part.strip("./")))
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            while stream and (chunk := stream.read(1 << 20)):
                self.bytes_left -= file.write(chunk)
                if self.bytes_left < 0:
                    raise Refusal(f"it unpacks to over the limit of {MOST_UNPACKED_BYTES >> 30} GB")
        return path

    def unpacked(self, path: Path, head: bytes) -> Path | None:
        for start, opener in DECOMPRESSORS.items():
            if head.startswith(start):
                with opener(path) as stream:
                    return self.unpack(stream, path.stem, self.new_folder())
        folder = self.new_folder()
        if head.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(path) as archive:
                for entry in archive.infolist():
                    if not entry.filename.endswith(("/", "\\")):
                        self.unpack(archive.open(entry), entry.filename, folder)
            return folder
        if head[257:262] == b"ustar":
            with tarfile.open(path) as tape:
                for member in filter(tarfile.TarInfo.isfile, tape):
                    self.unpack(tape.extractfile(member), member.name, folder)
            return folder
        return None

    def add(self, path: Path, label: str, depth: int = 0) -> list[Source]:
        """Returns what the path held. Errors start with the label."""
        known = len(self.sources)
        if path.resolve() in self.seen:
            return []
        self.seen.add(path.resolve())
        try:
            with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):  # meshio talks
                if path.is_dir():
                    self.add_folder(path, depth)
                else:
                    self.add_file(path, depth)
            for source in self.sources[known:]:
                check(source)
        except ModuleNotFoundError:
            raise
        except (Refusal, OSError) as error:
            cause = error.strerror if isinstance(error, OSError) and error.filename else error
            raise Refusal(f"{label}{cause}") from error
        except Exception as error:  # the libraries raise whatever a damaged file leads them to
            raise Refusal(f"{label}it cannot be read ({type(error).__name__}: {error}); if it is "
                          "cut off or damaged, copy or save it again") from error
        return self.sources[known:]

    def add_file(self, path: Path, depth: int) -> None:
        with path.open("rb") as file:
            head = file.read(4096)
        if not head:
            raise Refusal("it is empty")
        if depth < DEEPEST_PACKING and (content := self.unpacked(path, head)):
            self.add(content, "", depth + 1)
        elif b"<VTKFile" in head or head.startswith(b"# vtk"):
            from . import vtk_files  # a large library, which other formats do without
            self.sources.append(vtk_files.read(path, head, self.wanted_tags))
        elif b"<Xdmf" in head:
            self.sources += meshio_files.read_xdmf(path, self.wanted_tags)
        elif b"<dolfin" in head:
            self.sources.append(dolfin_files.read(path, self.new_folder(), self.sources))
        elif b"$MeshFormat" in head:
            self.sources.append(meshio_files.read_gmsh(path))
        else:
            self.sources.append(meshio_files.read_other(path, head, self.wanted_tags))
        stem = path.name.removesuffix(".gz").removesuffix(".xml")
        for name in (stem + ending + packed for ending in DOLFIN_COMPANIONS
                     for packed in ("", ".gz")):
            if stem != path.name and path.with_name(name).exists():
                self.add(path.with_name(name), f"{name}: ")

    def add_folder(self, folder: Path, depth: int) -> None:
        files = sorted(path for path in folder.rglob("*")
                       if path.is_file() and not path.name.startswith("."))
        volumes = [path for path in files if path.name.endswith(".mesh.vtu")]
        for volume in volumes:
            for source in self.add(volume, f"{volume.relative_to(folder)}: ", depth):
                name_simvascular_regions(source, volume.resolve().parent.name)
            for face in files:
                if face.parent == volume.with_name("mesh-surfaces") and face.suffix == ".vtp":
                    for source in self.add(face, f"{face.relative_to(folder)}: ", depth):
                        source.blocks = [Block(b.shape, b.nodes, face.stem) for b in source.blocks]
        others = [] if volumes else [path for path in files if path.name.endswith(MESH_ENDINGS)]
        for path in others:
            self.add(path, f"{path.relative_to(folder)}: ", depth)
        if not volumes and not others:
            raise Refusal("it holds neither SimVascular's mesh-complete.mesh.vtu nor any file that "
                          f"ends in {', '.join(MESH_ENDINGS)}")


def name_simvascular_regions(source: Source, folder: str) -> None:
    """Fluid and wall come in folders such as lumen-mesh-complete, and each is region 1 there."""
    name = folder.removesuffix("mesh-complete").rstrip("-_")
    if folder.endswith("mesh-complete") and name and len({b.group for b in source.blocks}) == 1:
        source.blocks = [Block(block.shape, block.nodes, name) for block in source.blocks]


def check(source: Source) -> None:
    source.blocks = [block for block in source.blocks if len(block.nodes)]
    for block in source.blocks:
        if block.nodes.min() < 0 or block.nodes.max() >= len(source.points):
            raise Refusal("a cell uses a point that the file does not have; save it again")
        if not np.isfinite(source.points[block.nodes]).all():
            raise Refusal("a point has a coordinate that is not finite; make the mesh again")


def places_among(points: Reals, known: Reals) -> Indices:
    """Where the points are among the known ones, to single precision at least, or -1."""
    if np.array_equal(points, known[:len(points)]):  # even where two points are at one place
        return np.arange(len(points))
    places = find_rows(points, known)
    missing = places < 0
    places[missing] = find_rows(points[missing].astype(np.float32), known.astype(np.float32))
    return places


def read_all(paths: list[Path], wanted_tags: list[str]) -> Source:
    with tempfile.TemporaryDirectory() as scratch:
        inputs = Inputs(Path(scratch), wanted_tags)
        for path in paths:
            has_faces = path.name.endswith(".mesh.vtu") and path.with_name("mesh-surfaces").is_dir()
            inputs.add(path.parent if has_faces else path, f"{path}: ")
    whole = Source(np.empty((0, 3)))
    for source in sorted(inputs.sources, key=lambda source: -source.dimension):
        places = places_among(source.points, whole.points)
        new = places < 0
        places[new] = len(whole.points) + np.arange(new.sum())
        whole.points = np.concatenate([whole.points, source.points[new]])
        whole.blocks += [Block(b.shape, places[b.nodes], b.group) for b in source.blocks]
    return whole
