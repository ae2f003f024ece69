from rds_papers.explorer.many_surveys import Explorer as Explorer
from rds_papers.explorer.planner import Planner as Planner
from rds_papers.explorer.plots import plot_estimates as plot_estimates
from rds_papers.explorer.plots import plot_trees as plot_trees
from rds_papers.explorer.steps import Stepper as Stepper
