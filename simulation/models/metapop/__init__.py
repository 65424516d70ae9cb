"""The age-stratified metapopulation model.

Arrays name their axes with these words: status (3), age, patch, and member, which counts the runs
of a batch and always comes last.
"""
