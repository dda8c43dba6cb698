"""One file for each method, named as a request names it. `spec.py` lists them."""
