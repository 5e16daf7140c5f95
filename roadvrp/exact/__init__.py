"""The paper's integer model, which proves a front. Private: import from `roadvrp`."""
