"""Controls and views put together, with their tabs and their saving."""
