"""A study's table as typed rows and findings, and their words. Plots and reports both use them."""
