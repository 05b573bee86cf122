"""Other people's files. docs/files.md says what each may hold.

There is one way in for each kind: `scenario_file`, `channel_file`, `fault_map`, `states_file`,
`calibration_file`, `design_file`, `log_file` and `measurements`. The modules that share a prefix
with one of them are its steps. All read through `array_file` or `table_file`, which hide the
formats.

A reader refuses with an InputError, and returns its warnings as text. It logs nothing.
"""
