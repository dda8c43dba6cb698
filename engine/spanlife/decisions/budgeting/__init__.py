"""The solver of every programme: at most one project for each bridge, with the most gain within the budgets."""
