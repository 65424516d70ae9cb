"""Reading a user's table, whatever it holds.

`table.py` has `InputTable`, through which every reader opens a file. `delimited.py` finds the
header and the rows, in text (`decoding.py`, `separators.py`) or in a workbook (`workbooks.py`). The
`*_column` modules then read a column as numbers, dates or ages. `sums.py` decides which rows may be
added up, with the help of `splits.py`, `nesting.py` and `subtotals.py`.
"""
