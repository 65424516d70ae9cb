"""Workbooks, gzip, pipes and NetCDF states."""

import gzip
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import xarray

import simulation
from simulation.formats import files, initial_state
from simulation.formats.loading import load_setup
from simulation.formats.netcdf import write_netcdf
from tests.support import ISLAND, refusal

PATCHES = (ISLAND / "metapopulation_data.csv").read_bytes()
SCHEMAS = "http://schemas.openxmlformats.org"


def write_workbook(path, **sheets):
    """The least that makes an .xlsx. Text cells are given as str, and numbers as they are."""

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return f"<c><v>{value}</v></c>"

    def relationships(kind, targets):
        each = (
            f'<Relationship Id="{name}" Target="{target}" '
            f'Type="{SCHEMAS}/officeDocument/2006/relationships/{kind}"/>'
            for name, target in targets.items()
        )
        return f"<Relationships>{''.join(each)}</Relationships>"

    with zipfile.ZipFile(path, "w") as book:
        book.writestr("_rels/.rels", relationships("officeDocument", {"r": "xl/workbook.xml"}))
        listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
        space = f'xmlns:r="{SCHEMAS}/officeDocument/2006/relationships"'
        book.writestr("xl/workbook.xml", f"<workbook {space}><sheets>{listed}</sheets></workbook>")
        targets = {name: f"worksheets/{name}.xml" for name in sheets}
        book.writestr("xl/_rels/workbook.xml.rels", relationships("worksheet", targets))
        for name, rows in sheets.items():
            data = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
            sheet = f"<worksheet><sheetData>{data}</sheetData></worksheet>"
            book.writestr(f"xl/{targets[name]}", sheet)


def test_a_workbook_is_read_from_the_sheet_that_has_the_table():
    table = [["Census"], ["id", "area", "population"], ["01", 1.234, 5000], ["02", 7, 60]]
    write_workbook("p.xlsx", About=[["Made up"]], Towns=table)
    done = simulation.import_table("patches", "p.xlsx")
    assert done.columns == {"id": ["01", "02"], "area": [1.234, 7], "population": [5000, 60]}
    assert done.notes[0].kind == "chosen_sheet"
    write_workbook("p.xlsx", Old=table[:3], New=table)
    assert "Old or New" in refusal(simulation.import_table, "patches", "p.xlsx")
    assert simulation.import_table("patches", "p.xlsx", sheet="old").rows == 1
    assert "Old, New" in refusal(simulation.import_table, "patches", "p.xlsx", sheet="x")


def test_gzip_whole_cut_or_too_large(island):
    path = Path("p.csv.gz")
    path.write_bytes(gzip.compress(PATCHES))
    assert load_setup(island.with_values(patches=path)).people == 172_000
    path.write_bytes(gzip.compress(PATCHES)[:-9])
    assert "cut short" in refusal(files.read_text, path)
    path.write_bytes(gzip.compress(b"1" * 5000))
    assert "once unpacked" in refusal(files.read_text, path, 1000)


def test_a_pipe_serves_a_whole_sweep_and_is_stored_with_it(island):
    reading, writing = os.pipe()
    os.write(writing, PATCHES)
    os.close(writing)
    piped = island.with_values(days=20, patches=f"/dev/fd/{reading}")
    simulation.sweep(piped, simulation.make_grid(piped, "1", "5", "1/3"), "s", workers=1)
    os.close(reading)
    assert load_setup(simulation.load_scenario("s")).people == 172_000


def test_standard_input(island):
    command = ["run", "island/island.toml", "--days", "5", "--set", "region.patches=-", "--json"]
    done = subprocess.run(
        [sys.executable, "-m", "rebound_tui", *command],
        input=gzip.compress(PATCHES),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": str(ISLAND.parents[1])},
    )
    assert done.returncode == 0, done.stderr


def test_cdf_5_is_named_as_the_cause(island, monkeypatch):
    monkeypatch.setattr(
        initial_state.importlib.util, "find_spec", lambda name: name != "netCDF4" or None
    )
    Path("state.nc").write_bytes(b"CDF\x05" + bytes(60))
    assert "CDF-5" in refusal(load_setup, island.with_values(file="state.nc"))


def test_a_state_whose_shielded_were_dropped(island):
    confined = island.with_values(days=9, measures=[{"day": 2, "reduction": 0.6}])
    write_netcdf([Path("whole.nc")], simulation.simulate(confined).model)
    state = xarray.load_dataset("whole.nc", engine="h5netcdf")
    state.drop_vars("CH").to_netcdf("without.nc", engine="h5netcdf")
    state.assign(CH=0 * state["CH"]).to_netcdf("emptied.nc", engine="h5netcdf")
    restored = load_setup(island.with_values(file="without.nc"))
    whole = load_setup(island.with_values(file="whole.nc"))
    np.testing.assert_allclose(restored.state.sum(axis=1), whole.state.sum(axis=1), atol=1e-6)
    assert restored.notes[0].kind == "restored_shielded"
    assert "(CH) were dropped" in refusal(load_setup, island.with_values(file="emptied.nc"))
