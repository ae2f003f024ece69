from rds_papers.comparison.clustered import clustered_network as clustered_network
from rds_papers.khan2018.trials import run_trials as run_trials
from rds_papers.languages.language import Language as Language
from rds_papers.workshop.half_day import prepare_half_day as prepare_half_day
from rds_papers.workshop.lesson import Lesson as Lesson
from rds_papers.workshop.mystery import new_mystery as new_mystery
from rds_papers.workshop.slide_pictures import plot_bars as plot_bars
from rds_papers.workshop.slide_pictures import show_on_slide as show_on_slide
