"""A full recalculation of each shipped workbook, with nothing cached, in a process of its own."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

from tests.sheets.shipped import FOLDER
from xlmort.calculator.calculation import calculate
from xlmort.calculator.loading import open_book
from xlmort.sheets.templates import TEMPLATES


def seconds_to_recalculate(name):
    book = open_book(FOLDER / f"{name}.xlsx")
    started, used = time.perf_counter(), time.process_time()
    calculate(book)
    seconds = time.perf_counter() - started, time.process_time() - used
    assert not book.errors()
    return seconds


def main():
    for name in TEMPLATES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            wall, cpu = fresh.submit(seconds_to_recalculate, name).result()
        print(f"{name}.xlsx: {wall:.2f} s, {cpu:.2f} s of CPU")


if __name__ == "__main__":
    main()
