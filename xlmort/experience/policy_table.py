"""Reads a table of policy records into an exposure study."""

from xlmort.experience.study import Study, StudySettings
from xlmort.records.reading import read_records
from xlmort.records.roles import STUDY
from xlmort.tables.reading.selection import Filters
from xlmort.tables.source import Source


def read_policies(source: Source, settings: StudySettings, filters: Filters | None = None) -> Study:
    """Rows are numbered as on the sheet if the host says where the range is, else from its top."""
    read = read_records(source, STUDY, settings.said, filters)
    with source.blamed():
        study = Study(read.layout, read.columns, settings, read.filtered)
    for name, position in study.by.items():
        if position is not None:
            read.columns[position].factor(name)  # Refuses an error value or a date.
    with source.blamed():
        study.add(read.table.positions + source.top_row, read.columns)
    return study
