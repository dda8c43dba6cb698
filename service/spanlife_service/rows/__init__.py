"""The rows of a stored table: chosen, ordered and paged, without ever holding the whole table."""
