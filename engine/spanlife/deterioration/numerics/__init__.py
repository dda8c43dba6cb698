"""Markov chains, likelihoods and the maximiser. Nothing here knows of requests or messages."""
