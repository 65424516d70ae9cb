"""The catalogue of notices: what Rebound can say about a result or about a scenario's inputs.

Each notice is a function that takes its facts and returns its words, with a kind from `kinds.py`.
The rule that decides whether a notice applies is not here, but beside the science that it needs.
"""
