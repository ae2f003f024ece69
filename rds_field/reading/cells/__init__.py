"""What does a cell say? Numbers, ids, answers and the names of sites, as people type them.

A column is an array of texts, in which "" is an empty cell. Many functions first join it into one
long text, to see quickly that it holds nothing odd. Only an odd column is read cell by cell.
"""
