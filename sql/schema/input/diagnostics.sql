-- One row per reading of a diagnostic test. A day may have several of one test.
CREATE TABLE diagnostics (
    unit_id VARCHAR,      -- The unit.
    date DATE,            -- The day of the test.
    test VARCHAR,         -- qm_mv, pi, ir_mohm, tan_delta_pct, tip_up_pct, inspection, or a test in the settings.
    value DOUBLE,         -- In the test's own unit. An inspection is 0 good, 1 fair or 2 poor. NULL if over range.
    phase VARCHAR,        -- The phase, sensor and polarity, where given.
    note VARCHAR,         -- The tester's remark.
    bound VARCHAR,        -- above or below, where the true figure lies beyond value or the instrument's range.
    written VARCHAR,      -- The cell as it was written.
    source_file VARCHAR,  -- The input file.
    source_sheet VARCHAR, -- The sheet, in a workbook.
    source_row INTEGER    -- The row in that file or sheet.
);
