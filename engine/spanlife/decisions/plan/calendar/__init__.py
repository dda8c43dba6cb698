"""A month for each inspection: never after its due date, with the years levelled at the least waste."""
