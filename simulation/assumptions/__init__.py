"""Whether an answer survives other assumptions.

`reruns.py` runs a plan and its baseline with some values changed. `sensitivity.py` does that for
each input in turn, and `stress.py` for the standard alternatives of `alternatives.py`.
"""
