"""The most that the reader takes. Each is far above real use, and is checked before the work it would cost."""

FILE_BYTES = 4 * 2**30
UNPACKED_BYTES = 2**30
SHEET_CELLS = 50_000_000
ROWS = 200_000_000
COLUMNS = 1_000
CELL_CHARACTERS = 32_767
#: How far down a file the header is looked for.
TITLE_ROWS = 100
