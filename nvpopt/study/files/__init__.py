"""The readers of tables, logs and test reports.

Every table goes through four stages, which `tables` joins. Each adds to a list of notes what it left out or
interpreted; see `study.account`.

1. Decode: bytes to rows of text, in `decode`, `delimited`, `json_lines`, `workbook` and `number_formats`.
2. Find the table among titles, footnotes and summary rows, in `locate` and `summaries`.
3. Name the columns: `layout` reads one header, `column_units` its unit, and `headers` settles the whole row.
4. Read the cells, in `cells`, `marks`, `quantities` and `dates`.
"""
