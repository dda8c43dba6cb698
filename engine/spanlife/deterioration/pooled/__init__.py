"""The model of a whole stock, which the method `stock` fits. docs/stock-model.md describes it."""
