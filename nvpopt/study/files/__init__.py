"""The readers of tables, logs and test reports.

Every table goes through four stages, which `tables` joins. Each adds to a list of notes what it left out or
interpreted.

1. Decode: bytes to rows of text, in `decode`, `delimited`, `workbook` and `json_lines`.
2. Find the table among titles, footnotes and summary rows, in `locate` and `summaries`.
3. Name the columns, in `headers`.
4. Read the cells, in `cells`, `dates` and `money`.
"""
