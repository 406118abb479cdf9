"""The words and tables of a study, which the report, the workbook and the terminal share."""
