"""Excel workbooks go wherever a table does."""

import io

import openpyxl
import pytest

import colomoto_mpsim as mpsim
from tests.table_files import KINASES, experiments, expressed, mutants, mutated

DRUGS = [["drug", "target", "value"], ["x", "K1", 0], ["y", "K2", True]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def saved(tmp_path):
    def save(book):
        book.save(tmp_path / "book.xlsx")
        return str(tmp_path / "book.xlsx")

    return save


def test_each_kind_of_table_from_its_sheet(saved):
    path = saved(
        workbook(
            Drugs=DRUGS,
            Known=[
                ["Table 1"],
                [],
                [None, "mutation", "readout", "expected"],
                [None, "K1 KO", "Grow", 0.5],
            ],
            Levels=[["gene", "007", 8, "Zoe\N{COMBINING ACUTE ACCENT}"], ["KRAS", 0.25, None]],
            Calls=[["sample", "NRAS"], ["A", "Q61K"]],
            Genes=[["gene", "component", "effect"], ["NRAS", "KRAS", "oncogene"]],
            Starts=[["S", "K1"], [1, 0]],
        )
    )
    assert mutants(f"{path}#sheet=Drugs") == {"x": {"K1": 0}, "y": {"K2": 1}}
    assert experiments(mpsim.Sheet(path, sheet="known")) == [(None, {"K1": 0})]
    assert expressed(f"{path}#sheet=Levels") == {"007": {"KRAS": 0.25}, "8": {}, "Zoé": {}}
    assert mutated(f"{path}#sheet=Calls", genes=f"{path}#sheet=Genes") == {"A": {"KRAS": 1}}
    result = mpsim.solve(KINASES, f"{path}#sheet=Starts")
    assert result.activity("Grow")["on"].item() == 1
    assert "Table of starts (book.xlsx, sheet Starts)" in repr(result)
    assert KINASES.mutate(f"{path}#sheet=Starts") == KINASES.mutate("S%1 K1%0")


def test_with_no_choice_the_first_sheet_that_is_filled_is_read(saved):
    assert list(mutants(saved(workbook(Blank=[], Drugs=DRUGS)))) == ["x", "y"]
    path = saved(workbook(Drugs=DRUGS, Old=DRUGS[:2]))
    with pytest.warns(mpsim.MPSimWarning, match=r"'Drugs' is read, and not 'Old'.*#sheet=Drugs"):
        assert list(mutants(path)) == ["x", "y"]
    with pytest.raises(mpsim.MPSimError, match=r"'readout'.*Note that the sheet 'Drugs' is read"):
        experiments(path)
    with pytest.raises(mpsim.MPSimError, match="no sheet 'New', only 'Drugs', 'Old'"):
        mutants(f"{path}#sheet=New")


def test_what_only_a_workbook_has_is_not_lost(saved):
    book = workbook(
        Known=[["mutation", "readout", "expected"], ["K1 KO", "Grow", 1], [None, "K1", 0]]
    )
    book["Known"].merge_cells("A2:A3")
    assert experiments(saved(book)) == [(None, {"K1": 0})] * 2
    book["Known"].row_dimensions[3].hidden = True
    with pytest.warns(mpsim.MPSimWarning, match="hidden, and are read all the same: 3"):
        experiments(saved(book))
    for cell, message in [
        ("=1/4", "B2 has a formula that was never"),
        ("#DIV/0!", "not '#DIV/0!'"),
    ]:
        with pytest.raises(mpsim.MPSimError, match=message):
            expressed(saved(workbook(Levels=[["gene", "A"], ["KRAS", cell]])))


def test_what_is_no_such_workbook_is_refused_by_name(saved, file, tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    with pytest.raises(mpsim.MPSimError, match=r"an old \.xls.*save it as \.xlsx"):
        mpsim.solve(KINASES, str(tmp_path / "old.xls"))
    workbook(Drugs=DRUGS).save(content := io.BytesIO())
    (tmp_path / "cut.xlsx").write_bytes(content.getvalue()[:-100])
    with pytest.raises(mpsim.MPSimError, match="a damaged one"):
        mutants(tmp_path / "cut.xlsx")
    with pytest.raises(mpsim.MPSimError, match="and this file is text"):
        mutants(file("K1 KO\n") + "#sheet=A")
    book = workbook(Drugs=DRUGS)
    book["Drugs"]["XFD1048576"] = "stray"
    with pytest.raises(mpsim.LimitError, match="cells in a sheet"):
        mutants(saved(book))


def test_on_the_command_line(saved, mpsim_command, tmp_path):
    path = saved(workbook(Drugs=DRUGS, Starts=[["S"], [1]]))
    mpsim.save(KINASES, model := tmp_path / "m.bnet")
    words = ["--init", f"{path}#sheet=Starts", "--mutate", f"{path}#sheet=Drugs", "--jobs", 1]
    status, page, _ = mpsim_command("screen", model, *words, "--runs", 5)
    assert status == 0
    assert "Table of starts (book.xlsx, sheet Starts)" in page
    assert "Table of mutants (book.xlsx, sheet Drugs)" in page
