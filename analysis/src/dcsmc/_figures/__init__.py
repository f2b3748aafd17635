"""The figures. Each is first built as a `Drawing`, which can be drawn or written as a table."""
