"""What a respondent's answers mean: a yes, a no, a level, a number, or no answer at all."""
