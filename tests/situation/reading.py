"""Reads a report's workbook back with another library."""

import openpyxl


def worksheets(path):
    """Each one's rows, without their empty cells."""
    book = openpyxl.load_workbook(path)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)
    return {
        sheet.title.removesuffix(" ESERCITAZIONE"): [
            [cell for cell in row if cell is not None] for row in sheet.values
        ]
        for sheet in book
    }
