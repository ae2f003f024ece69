"""The one simulator of fieldwork and its faults. The paper's own sampler is in rds_core."""
