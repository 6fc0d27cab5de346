"""Reads tables from files as people keep them and publishers issue them, and writes CSV."""

from xlmort.tables.files.csv_writer import csv_text, write_csv
from xlmort.tables.files.reader import read_files
from xlmort.tables.files.table import FileTable
from xlmort.tables.files.text import Dialect, detect_dialect
from xlmort.tables.files.workbook import check_workbook

__all__ = [
    "Dialect",
    "FileTable",
    "check_workbook",
    "csv_text",
    "detect_dialect",
    "read_files",
    "write_csv",
]
