"""The catalogue of notices has nothing twice and nothing unused, and loses no released kind."""

import json
import pickle
import re
from pathlib import Path
from typing import get_args

from simulation.support.notices import fit_notices
from simulation.support.notices.kinds import MessageKind, NoticeKind

ROOT = Path(__file__).parents[2]
KINDS = [kind for group in get_args(MessageKind) for kind in get_args(group)]
CATALOGUE = sorted((ROOT / "simulation/support/notices").glob("*_notices.py"))


def text_of(paths):
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def source():
    paths = (path for name in ("simulation", "rebound_tui") for path in (ROOT / name).rglob("*.py"))
    return text_of(path for path in paths if path.name != "kinds.py")


def test_no_kind_is_listed_twice():
    assert sorted(KINDS) == sorted(set(KINDS))


def test_the_released_kinds_are_all_still_there():
    released = (ROOT / "tests/fixtures/message-kinds.txt").read_text().split()
    assert set(released) - set(KINDS) == set()


def test_every_kind_is_used_and_each_kind_of_notice_is_worded_in_the_catalogue():
    assert set(KINDS) - set(re.findall(r'"(\w+)"', source())) == set()
    worded = set(re.findall(r'"(\w+)"', text_of(CATALOGUE)))
    assert set(get_args(NoticeKind)) - worded == {"other"}  # which is the default


def test_every_entry_is_called():
    entries = {
        f"{path.stem}.{name}"
        for path in CATALOGUE
        for name in re.findall(r"^def ([a-z]\w*)", text_of([path]), re.MULTILINE)
    }
    assert entries == set(re.findall(r"(\w+_notices\.\w+)\(", source()))


def test_a_notice_keeps_its_kind_and_fields_in_a_pickle_and_is_plain_text_in_json():
    notice = fit_notices.on_bound("disease.r0", 8)
    copy = pickle.loads(pickle.dumps(notice))
    assert (copy, copy.kind, copy.fields) == (notice, "on_bound", {"parameter": "disease.r0"})
    assert json.loads(json.dumps(notice)).startswith("r0 sits on its bound, 8: ")
