#!/usr/bin/python3
"""Writes book.xlsx, which holds made-up data, with openpyxl. Run it in this folder."""
import datetime

import openpyxl

book = openpyxl.Workbook()
lives = book.active
lives.title = "Lives"
for row in (["Fan test"], [], [None, "Hours", "Failed"], [None, 450.5, True], [None, 1150, False],
            [None, 12000.25, True]):
    lives.append(row)
lives["B6"].number_format = '#,##0.0 "hours"'
dates = book.create_sheet("Dates")
dates.append(["start", "end"])
dates.append([datetime.date(2024, 2, 1), datetime.datetime(2024, 3, 1, 12)])
book.save("book.xlsx")
