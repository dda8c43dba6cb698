"""Repairs for a stock: what the policy and the programme share."""
