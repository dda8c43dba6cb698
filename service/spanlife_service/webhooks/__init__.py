"""Tells other programs that a job has ended, by the Standard Webhooks scheme."""
