"""What does a cell say? Numbers, ids, answers and the names of sites, as people type them."""
