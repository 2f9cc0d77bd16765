"""Lists the cells of the sample workbook for workbook.cpp, each after those that it refers to.

A line has an address such as Chain!A1 or Fit!B10:B14, a tab, and a number, 'text or =formula.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import TopologicalSorter
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

AREA = re.compile(r"(?:(\w+)!)?([A-Z])(\d+)(?::([A-Z])(\d+))?")


def contents(workbook: ZipFile) -> Iterator[tuple[str, str]]:
    texts = ["".join(text.itertext()) for text in fromstring(workbook.read("xl/sharedStrings.xml"))]
    for number, sheet in enumerate(fromstring(workbook.read("xl/workbook.xml")).findall(".//{*}sheet"), 1):
        for cell in fromstring(workbook.read(f"xl/worksheets/sheet{number}.xml")).findall(".//{*}c"):
            name, address = sheet.get("name"), cell.get("r")
            formula, value = cell.find("{*}f"), cell.findtext("{*}v")
            if formula is not None:
                yield f"{name}!{formula.get('ref', address)}", f"={formula.text}"
            elif value is not None:
                yield f"{name}!{address}", ("'" + texts[int(value)] if cell.get("t") == "s" else value)


def cells_in(text: str) -> Iterator[tuple[str, int, int]]:
    """Only the sheet Fit has formulas."""
    for sheet, left, top, right, bottom in AREA.findall(text):
        for column in range(ord(left), ord(right or left) + 1):
            for row in range(int(top), int(bottom or top) + 1):
                yield sheet or "Fit", column, row


def main(path: str) -> None:
    with ZipFile(path) as workbook:
        entries = dict(contents(workbook))
    owners = {cell: address for address in entries for cell in cells_in(address)}
    if len(owners) != sum(1 for address in entries for _ in cells_in(address)):
        sys.exit("a result would spill into a cell that is in use")
    needs = {
        address: [owners[cell] for cell in cells_in(entry) if cell in owners] if entry.startswith("=") else []
        for address, entry in entries.items()
    }
    for address in TopologicalSorter(needs).static_order():
        print(f"{address}\t{entries[address]}")


if __name__ == "__main__":
    main(sys.argv[1])
