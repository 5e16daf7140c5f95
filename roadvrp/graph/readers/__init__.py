"""One reader for each kind of network file. Private: import from `roadvrp`.

Each reader returns raw `arcs.Arcs`. Its errors give the cause and the remedy, and the caller adds
the name of the file.
"""
