"""Can the codes be trusted? Whether they can match, repeat too often, or were not all read."""
