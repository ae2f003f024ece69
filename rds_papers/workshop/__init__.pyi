from rds_papers.comparison.clustered import clustered_network as clustered_network
from rds_papers.khan2018.trials import run_trials as run_trials
from rds_papers.workshop.lesson import Lesson as Lesson
from rds_papers.workshop.mystery import new_mystery as new_mystery
