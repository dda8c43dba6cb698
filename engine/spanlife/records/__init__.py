"""An owner's inspections: rating scales, histories, and the stock as it was known on a date."""
