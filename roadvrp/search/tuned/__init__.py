"""The default breeder: SISR under simulated annealing, with SREX crossover.

From the top down:

breeder        chooses among the three phases below, by `budget`
memetic        a population: SREX children (`srex`), each annealed briefly
cycling        for the CVRP: reheats parts of plans, and keeps the gains by `transcription`
clearing       the diverse elite of both
trajectory     one plan annealed for long, cut into regions by `decomposition`
objectives     what one annealing minimises
archive        the non-dominated plans seen so far
annealer       runs one annealing from Python, and knows the instance's scales
annealing      the hot loop, which accepts or undoes each step
sisr           one step: ruin and recreate; `day_moves` adds what a working day needs
cvrp           the two above in a faster form, for cost alone and no rule but capacity
routes, day    the incremental evaluator: the paper's problem, and the rules of a day
untangling     crossings as the criterion, counted by `crossings`
model          the problem as whole-number arrays, with `day_model` for the rules of a day
savings        the first plan of the paper's problem
"""
