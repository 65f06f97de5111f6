"""The most that the reader takes. Each is far above real use, and is checked before the work it would cost."""

FILE_BYTES = 4 * 2**30
UNPACKED_BYTES = 2**30
SHEET_CELLS = 50_000_000
#: A span of more cells than this must not be more than SPARSENESS times its filled cells.
SPARSE_CELLS = 20_000_000
SPARSENESS = 20
#: The text of a Parquet file, with each repeated value written out.
TEXT_BYTES = 2 * 2**30
ROWS = 200_000_000
COLUMNS = 1_000
CELL_CHARACTERS = 32_767
#: How far down a file the header is looked for.
TITLE_ROWS = 100
