"""The workbooks that spreadsheet programs save: xlsx, xls and ods."""
