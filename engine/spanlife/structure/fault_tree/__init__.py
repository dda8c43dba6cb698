"""Fault trees, and their exact probabilities over arrays.

`logic`, `rows` and `spec` describe a tree, and need no NumPy, so the API can import them. `compiled` evaluates one:
it is simplified (`graph`) and cut into independent parts (`modules`). A part whose inputs share nothing has a
closed form (`closed_form`); any other becomes a decision diagram (`building`, `orders`, `diagram`).
"""
