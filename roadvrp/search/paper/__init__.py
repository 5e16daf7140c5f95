"""The paper's NSGA-II operators, for `preset="paper"`. Private: import from `roadvrp`.

- `breeder` makes the first population and each generation's children.
- `constructions` has the Clarke–Wright, Mole–Jameson and sweep heuristics.
- `genetic` has crossover, Prins's split and mutation.
- `descent` is the variable neighbourhood descent, over the neighbourhoods of `moves`.
- `model` holds the problem and a plan in the form that these kernels read.
"""
