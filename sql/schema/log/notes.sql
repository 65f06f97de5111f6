-- One row per assumption behind a result, or reason why a result is absent.
CREATE TABLE notes (
    report_year INTEGER, -- The report year.
    topic VARCHAR,       -- screening, causes, curves, insulation, trends, forecast, backtest, spares, rewinds or life.
    message VARCHAR      -- The note, in plain words.
);
