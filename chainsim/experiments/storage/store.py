"""A results folder: a manifest, and one Parquet file for each finished batch."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from chainsim.base.errors import InputError
from chainsim.base.system.versions import DECIDE_THE_DIGITS
from chainsim.base.system.writing import make_folder, write_atomically, write_text
from chainsim.experiments.storage.lock import locked
from chainsim.experiments.storage.manifest import FORMAT_VERSION, Manifest
from chainsim.experiments.storage.same_study import is_same_study

MANIFEST, SUMMARY, REPORT = "manifest.json", "summary.csv", "report.html"
MARKS = {SUMMARY: rb"^(\xef\xbb\xbf)?case,", REPORT: rb'content="chainsim run">| chainsim</title>'}
"""How each file begins, as any release has written it."""


def part_path(folder: Path, number: int) -> Path:
    return folder / f"metrics-{number:05d}.parquet"


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        manifest: Manifest = json.loads(path.read_bytes())
        found = manifest["format_version"]
        if found > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {found}, and this chainsim reads up to "
                f"{FORMAT_VERSION}; upgrade chainsim"
            )
        _ = manifest["study"], manifest["batches"], manifest["scenario"]["cases"]
    except OSError as error:
        mend = "give the folder that `chainsim run --out` wrote"
        raise InputError(f"{path} cannot be read ({error.strerror}); {mend}") from None
    except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError):
        raise InputError(f"{path} is not a chainsim manifest; choose another folder") from None
    return manifest


def finished_parts(folder: Path, manifest: Manifest) -> list[int]:
    """The batches whose file is there, whole, and of this study."""
    finished = []
    for number in range(manifest["batches"]):
        with suppress(OSError, pa.ArrowException):
            stamp = pq.read_schema(part_path(folder, number)).metadata or {}
            if stamp.get(b"chainsim") == _stamp(manifest, number):
                finished.append(number)
    return finished


def read_part(path: Path, manifest: Manifest, columns: list[str]) -> pa.Table:
    try:
        with pq.ParquetFile(path) as file:
            stamp = (file.schema_arrow.metadata or {}).get(b"chainsim", b"")
            if stamp.startswith(manifest["study"].encode()):
                return file.read(columns)
    except (OSError, pa.ArrowException) as error:
        mend = "delete it, and run the study again to replace it"
        raise InputError(f"{path} cannot be read ({error}); {mend}") from None
    raise InputError(f"{path.parent} now holds a different study; load it again")


def _stamp(manifest: Manifest, number: int) -> bytes:
    return f"{manifest['study']}/{number}".encode()


class Store:
    """Writes to a folder that this process has locked. `finished` is what was there already."""

    def __init__(self, folder: Path, wanted: Manifest) -> None:
        self.folder = folder
        if (folder / MANIFEST).exists():
            self.manifest = read_manifest(folder)
            self.finished = finished_parts(folder, self.manifest)
            try:
                self._check_same_study(wanted)
            except (LookupError, TypeError, AttributeError):
                raise InputError(f"{folder / MANIFEST} is damaged; choose another folder") from None
            _refuse_replaced_files(folder, set(range(self.manifest["batches"])) - {*self.finished})
        else:
            _refuse_foreign_files(folder)
            self.manifest, self.finished = wanted, []
            write_text(folder / MANIFEST, json.dumps(wanted, indent=1, ensure_ascii=False))

    def write_part(self, number: int, table: pa.Table) -> None:
        stamped = table.replace_schema_metadata({"chainsim": _stamp(self.manifest, number)})
        repetitive = ["case", "replication", "node", "note"]
        write_atomically(
            part_path(self.folder, number),
            lambda file: pq.write_table(stamped, file, use_dictionary=repetitive),
        )

    def _check_same_study(self, wanted: Manifest) -> None:
        found = self.manifest
        if not is_same_study(found["scenario"], wanted["scenario"]):
            release = found["versions"]["chainsim"]
            older = "" if release == wanted["versions"]["chainsim"] else f", or chainsim {release}"
            raise InputError(
                f"{self.folder} holds the results of a different study (from {found['name']}, with "
                f"other settings or data{older}); choose another folder, or delete this one"
            )
        if len(self.finished) == found["batches"]:
            return
        then, now = found["versions"], wanted["versions"]
        before = [
            f"{name} {then[name]}"
            for name in DECIDE_THE_DIGITS
            if name in then and name in now and then[name] != now[name]
        ]
        if before or any(found[key] != wanted[key] for key in ("study", "plan")):
            raise InputError(
                f"{self.folder} was begun with {' and '.join(before) or 'another chainsim'}; "
                "finish it with that, or start again in another folder"
            )


@contextmanager
def open_store(folder: Path, manifest: Manifest) -> Iterator[Store]:
    make_folder(folder)
    with locked(folder):
        yield Store(folder, manifest)


def _refuse_foreign_files(folder: Path) -> None:
    ours = [folder / SUMMARY, folder / REPORT, *folder.glob("metrics-*.parquet")]
    if taken := next((path for path in ours if path.exists()), None):
        raise _in_the_way(taken)


def _refuse_replaced_files(folder: Path, unfinished: Iterable[int]) -> None:
    """Somebody else's files may have been put in a run's folder since it was begun."""
    for name, mark in MARKS.items():
        with suppress(OSError), (folder / name).open("rb") as file:
            if (start := file.read(2048)) and not re.search(mark, start):
                raise _in_the_way(folder / name)
    for path in (part_path(folder, number) for number in unfinished):
        with suppress(OSError, pa.ArrowException):  # One that is absent or damaged is made again.
            if b"chainsim" not in (pq.read_schema(path).metadata or {}):
                raise _in_the_way(path)


def _in_the_way(path: Path) -> InputError:
    return InputError(f"{path} would be overwritten; move it, or choose another folder")
