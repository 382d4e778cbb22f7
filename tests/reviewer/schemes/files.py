"""Small files, saved as people save them."""

import csv
import io
import re

import numpy as np
import pytest
import xlwt
from openpyxl import Workbook

from reviewer.core.errors import Refusal
from reviewer.schemes.readers import read_scheme


def workbook(path, rows, **other_sheets):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for name, more in other_sheets.items():
        sheet = book.create_sheet(name)
        for row in more:
            sheet.append(row)
    book.save(path)
    return path


def old_workbook(path, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(str(path))
    return path


def delimited(path, rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def as_numbers(rows):
    """What a spreadsheet makes of a CSV file that it opens."""
    return [[float(cell) if re.fullmatch(r"\d+(\.\d+)?", cell) else cell for cell in row] for row in rows]


def level_sizes(tree):
    return np.bincount(tree.levels)[1:].tolist()


def links(tree):
    return {industry.code: industry.parent for industry in tree}


def refusal(*paths):
    with pytest.raises(Refusal) as caught:
        read_scheme("mine", paths)
    return str(caught.value)
