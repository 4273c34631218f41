"""CSV files and workbooks as people save them. What is ambiguous is refused, naming the cell."""
