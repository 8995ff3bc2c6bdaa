"""Tables of rows and cells: CSV files, edge lists and spreadsheets."""
