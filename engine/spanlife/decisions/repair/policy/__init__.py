"""What to do at each rating, and when to look again."""
