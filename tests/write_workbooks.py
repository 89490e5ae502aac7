"""Saves two days of prices as workbooks in several ways. Prints each name with the flags that it needs."""

import json
import zipfile
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import xlsxwriter
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

PRICE = "Preis [€/MWh]"
ROWS = [(datetime(2021, 2, 3) + timedelta(hours=hour), hour / 4 - 4) for hour in range(48)]


def with_openpyxl(name, sheets, hidden=(), **settings):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for key, value in settings.items():
        setattr(book, key, value)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(name)


def with_xlsxwriter(name, **options):
    """Below a title and off the first column, with each date once, formulas, and remarks on some rows."""
    with xlsxwriter.Workbook(name, options) as book:
        sheet = book.add_worksheet()
        day, clock, money = (
            book.add_format({"num_format": code})
            for code in ["d. mmm yy", "[h]:mm", '0.0 "Euro/day";[Red]-0.0']
        )
        sheet.write(0, 0, 'Prices & "more", <all>')
        sheet.write_row(2, 1, ["Datum", "Zeit", PRICE.replace(" ", "\n"), "Note"])
        for row, (time, value) in enumerate(ROWS, 3):
            if time.hour == 0:
                sheet.write_datetime(row, 1, time, day)
            sheet.write(row, 2, (time.hour + 1) / 24, clock)
            sheet.write_formula(row, 3, f"={value}", money, value)
            if row % 7 == 0:
                sheet.write(row, 4, "checked")


def with_xlwt(name, rows, from_1904=False):
    """Off the first row and column."""
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Data")
    moment = xlwt.easyxf(num_format_str="YYYY-MM-DD hh:mm")
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells, 1):
            sheet.write(row, column, cell, moment if isinstance(cell, date) else xlwt.Style.default_style)
    book.save(name)


plain = [["Time", PRICE], *ROWS]
other = [["Time", PRICE], *((time, 0) for time, _ in ROWS)]
with_openpyxl("plain.xlsx", {"Notes": [["Source", "ours"]], "Old": other, "Data": plain}, hidden=["Old"])
with_openpyxl("mac.xlsx", {"Data": plain}, epoch=CALENDAR_MAC_1904)
with_openpyxl("iso.xlsx", {"Data": plain}, iso_dates=True)
with_openpyxl("twins.xlsx", {"Other": other, "Ours": plain})
texts = [(f"{time:%d.%m.%Y %H:%M}", str(value).replace(".", ",")) for time, value in ROWS]
with_openpyxl("texts.xlsx", {"Data": [plain[0], *texts]})
with_xlsxwriter("styled.xlsx")
with_xlsxwriter("inline.xlsx", constant_memory=True, date_1904=True)
with_xlwt("old.xls", plain)
with_xlwt("across.xls", list(zip(*plain, strict=True)), from_1904=True)
with_xlwt("newest_first.xls", [plain[0], *reversed(ROWS)])
numbered = [(time.date(), time.hour + 1, value, "€/MWh") for time, value in ROWS]
with_xlwt("hours.xls", [["Date", "Hour", "Preis", "Unit"], *numbered])
pd.DataFrame(ROWS, columns=plain[0]).to_excel("open.ods", index=False)

Path("cut.xls").write_bytes(Path("old.xls").read_bytes()[:2000])
Path("cut.xlsx").write_bytes(Path("plain.xlsx").read_bytes()[:-300])
with zipfile.ZipFile("mac.xlsx") as sound, zipfile.ZipFile("bomb.xlsx", "w") as bomb:
    for part in sound.namelist():
        bomb.writestr(part, sound.read(part))
    bomb.getinfo("xl/worksheets/sheet1.xml").file_size = 2**30
with zipfile.ZipFile("mac.xlsx") as sound, zipfile.ZipFile("bare.xlsx", "w") as bare:
    for part in sound.namelist():
        if part.startswith("xl/"):
            bare.writestr(part, sound.read(part))
# One digit changes behind the archive's back, which only its checksum shows.
with zipfile.ZipFile("mac.xlsx") as sound, zipfile.ZipFile("flipped.xlsx", "w") as flipped:
    for part in sound.namelist():
        flipped.writestr(part, sound.read(part))
Path("flipped.xlsx").write_bytes(Path("flipped.xlsx").read_bytes().replace(b">7.75<", b">9.75<"))

names = ["plain", "mac", "iso", "texts", "styled", "inline", "bare"]
others = {"twins.xlsx": "--sheet ours", "open.ods": ""}
others |= {f"{name}.xls": "" for name in ["old", "across", "newest_first", "hours"]}
print(json.dumps({f"{name}.xlsx": "" for name in names} | others))
