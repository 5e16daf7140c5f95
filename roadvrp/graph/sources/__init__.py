"""Where networks come from: names, files, the cache and servers. Private: import from `roadvrp`."""
