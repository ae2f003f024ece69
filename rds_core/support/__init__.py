"""What the methods lean on: errors, notes, counting, compiling and printing."""
