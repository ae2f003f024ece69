"""What did they answer? Degrees, the columns without a role, and what stands for no answer."""
