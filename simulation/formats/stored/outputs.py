"""The guard that everything which writes calls before it starts work.

An output never replaces an input, another output, or a part of a stored sweep or fit. Any other
file may be replaced, so that a script can be run again over its own exports.
"""

import contextlib
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from simulation.errors import InputError
from simulation.formats import episim
from simulation.formats.loading import input_files
from simulation.formats.scenario_files import (
    FIT_FILE,
    INPUTS,
    PRESETS,
    SCENARIO_FILE,
    SWEEP_FILE,
    load_scenario,
)
from simulation.formats.writing import write_error
from simulation.scenario import Scenario
from simulation.scenario.variants import read_variant
from simulation.support.messages import problem
from simulation.support.notices.kinds import MessageKind


@dataclass(frozen=True)
class StoredKind:
    """A kind of result folder, and the names in it that are Rebound's."""

    name: str
    manifest: str
    results: tuple[str, ...]

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of the files and subfolders that Rebound writes in such a folder."""
        return (*self.results, SCENARIO_FILE, INPUTS, self.manifest)

    def is_in(self, folder: Path) -> bool:
        """Whether a folder holds a result of this kind.

        A user's own `--json > fit.json` does not count: it has no version, or is still empty.
        """
        path = folder / self.manifest
        try:
            if not path.is_file() or not path.stat().st_size:
                return False
            manifest = json.loads(path.read_bytes())
        except OSError:
            return False
        except (ValueError, RecursionError):  # damaged, but the rest may be worth keeping
            return (folder / SCENARIO_FILE).exists()
        return isinstance(manifest, dict) and "version" in manifest


SWEEP = StoredKind("sweep", SWEEP_FILE, ("results.csv", "chunks"))
FIT = StoredKind("fit", FIT_FILE, ("draws.csv",))


def check_outputs(
    outputs: Iterable[Path | None],
    *,
    scenario: Scenario | None = None,
    source: str | None = None,
    inputs: Iterable[Path | None] = (),
) -> None:
    """Refuse files that should not or cannot be written. None, a flag not given, is skipped.

    The inputs are the files that `scenario` names, those behind the `source` that it was loaded
    from, even where a flag has since set them aside, and any further `inputs`.
    """
    paths = [path for path in outputs if path is not None]
    targets: list[Path] = []
    for path in paths:
        with _as_write_error(path):
            target = _real(path)
            if any(target.is_relative_to(one) or one.is_relative_to(target) for one in targets):
                _refuse(path, "is the name of two outputs; give each its own", "output_twice")
            targets.append(target)
            _check_not_stored(path)
            if path.exists() and not path.is_file():
                _refuse(path, "is not a plain file; give a file's name", "unwritable")
            _check_writable(path, target.parent)
    existing = [path for path in paths if path.exists()]
    if not existing:
        return
    read = [path for path in inputs if path is not None]
    if scenario is not None:
        read += input_files(scenario).values()
    if source is not None:
        read += _source_files(source)
    for path in existing:
        if any(_same_file(path, one) for one in read):
            _refuse(path, "is one of this run's inputs; write to another name", "output_is_input")


def check_output_folder(folder: Path, kind: StoredKind) -> None:
    """Refuse a folder in which a sweep or fit would overwrite anything but an earlier one."""
    with _as_write_error(folder):
        _check_not_stored(folder)
        _check_writable(folder, _real(folder))
        taken = [name for name in kind.parts if os.path.lexists(folder / name)]
        if taken and not kind.is_in(folder):
            cause = f"has a {taken[0]} that a {kind.name} would overwrite; choose another folder"
            _refuse(folder, cause, "folder_taken")


def _refuse(path: Path, cause: str, kind: MessageKind) -> NoReturn:
    raise InputError(problem(path, cause, kind))


@contextlib.contextmanager
def _as_write_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise write_error(path, error) from None


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # Path.resolve raises on a loop of links


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def _check_not_stored(path: Path) -> None:
    # A link may lead into a stored folder, or a stored part may itself be a link.
    for target in (_real(path), _real(path.parent) / path.name):
        for place in (target, *target.parents):
            for kind in (SWEEP, FIT):
                if place.name.lower() in kind.parts and kind.is_in(place.parent):
                    cause = f"belongs to the {kind.name} in {place.parent}; write to another name"
                    _refuse(path, cause, "output_is_stored")


def _check_writable(path: Path, folder: Path) -> None:
    nearest = next(place for place in (folder, *folder.parents) if place.exists())
    if not nearest.is_dir():
        cause = f"{nearest} is a file"
    elif not os.access(nearest, os.W_OK | os.X_OK):
        cause = f"no permission in {nearest}"
    else:
        return
    _refuse(path, f"cannot be written ({cause}); choose another place", "unwritable")


def _source_files(source: str) -> list[Path]:
    if source in PRESETS:
        return []
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (pathlib raises on an unknown user)
    found = [path / episim.CONFIG_FILE, path / SCENARIO_FILE] if path.is_dir() else [path]
    files = [one for one in found if one.is_file()]  # a pipe cannot be read a second time
    with contextlib.suppress(InputError):  # it may have been spoilt since it was loaded
        if files and files[0].suffix.lower() == ".json":
            files += episim.named_files(files[0])
        elif files:
            files += input_files(load_scenario(files[0])).values()
    return files


def check_comparison_outputs(
    outputs: Sequence[Path | None],
    scenarios: Sequence[Scenario],
    source: str | None,
    variants: Sequence[str] = (),
    inputs: Sequence[Path] = (),
) -> None:
    """Refuse outputs that would replace an input of any of the runs."""
    named = [path for scenario in scenarios for path in input_files(scenario).values()]
    for one in (source, *(read_variant(variant)[0] for variant in variants)):
        check_outputs(outputs, source=one, inputs=[*named, *inputs])
