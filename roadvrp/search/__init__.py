"""The search: NSGA-II with two breeders, `tuned` and `paper`. Private: import from `roadvrp`."""
