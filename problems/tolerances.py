"""Every tolerance that a proof rests on, with its reason. They are relative unless they say not.

One operation on floats is off by up to 1.1e-16 of its result.
"""

# What users are promised

# A budget or target passed by this much is still met, so that 0.1 + 0.2 fits in 0.3.
TOLERANCE = 1e-12
# Solvers get a little less than the re-check allows, as they add up in another order.
SOLVER_TOLERANCE = 0.9 * TOLERANCE
# Listing allows more than the re-check, so that it leaves out nothing that would pass.
LISTING_TOLERANCE = 2 * TOLERANCE
# A search ends at this gap, in the cost that choices can change; `optimal` promises 1e-6.
GAP = 9e-7
# What candidates past a size limit may gain unseen: with GAP, still within that promise.
UNSEEN_GAIN = 9e-8
# Small searches close to this gap for as long as that is cheap, to tell near ties apart.
FINE_GAP = 1e-11

# Absolute stand-ins for zero

# A smaller loss counts as none, which ends the listing of spares well before underflow.
SMALLEST_LOSS = 1e-200
# Added to a limit that may be 0, so that a cost of exactly 0 lies under it.
ABOVE_ZERO = 1e-300
# Divides in place of an amount of 0, and leaves the quotient far from overflow.
LEAST_DIVISOR = 1e-100
# The room that a grid spans when there is none, so that its step is not 0.
LEAST_GRID_ROOM = 1e-200

# Listing candidates

# A gain in loss that no spare is listed for: far under the TOLERANCE forgiven in a target.
NEGLIGIBLE = 5e-14
# The loss that an optimum is first taken to have. The guess is checked, so it only affects speed.
FIRST_LOSS_GUESS = 1e-6

# Rounding in sums and products

# The rounding of a few operations: in an amount divided by its step, or a loss made a chance.
FEW_ROUNDINGS = 1e-14
# A total that becomes a budget grows by this, to hold as many whole steps when divided again.
BUDGET_ROUNDING = 2 * FEW_ROUNDINGS
# The same terms added in another order differ by less, so a limit moved by this is on the safe
# side.
SUM_ROUNDING = 1e-13
# Bounds are weakened by this, to cover the rounding in the long sums and scalings behind them.
BOUND_ROUNDING = 1e-12
# Figures this close are one figure reached by two routes, and neither beats the other.
SAME_FIGURE = 1e-12
# Widens a range whose excess costs only time, by far more than any rounding.
AMPLE_MARGIN = 1e-9
# A running sum this close to the target may be on the wrong side of it, and is added up anew.
RUNNING_SUM_DRIFT = 1e-10
# A network search still takes a loss this far past its limit, which it compares as a chance.
NETWORK_LIMIT_ROUNDING = 5e-14
# Absolute: with less chance of being whole, partial designs differ by too few digits to compare.
LEAST_COMPARED_CHANCE = 1e-6
# In cells: the whole room falls this far short of the grid's end, and so in its last cell.
GRID_EDGE = 1e-6

# Prices. Any prices give a true bound, so these affect only speed.

# The search for prices ends this close to the best bound; smaller reduced costs are ties.
PRICE_PRECISION = 1e-11
# Among many limits, minima are softened by this share of a module's cost: far less than the gap.
LEAST_SOFTNESS = 0.01
# A reduced cost under this share of the bound is too near a tie to size the first core by.
LEAST_MOVE = 1e-9
# The simplex method takes a smaller gain for rounding, and stops.
LEAST_SIMPLEX_GAIN = 1e-13
# Absolute, on weights near 1: a smaller pivot would make the simplex basis nearly singular.
LEAST_PIVOT = 1e-11

# General integer solvers (engines)

# Half of GAP, which leaves the other half for the rounding of what an engine is given.
ENGINE_GAP = GAP / 2
# Costs and limits are scaled to this, so that engines' absolute tolerances are small beside them.
ENGINE_SCALE = 1e4
# On that scale: added to limits, so that a design right at one is not lost to those tolerances.
ENGINE_LIMIT_SLACK = 1e-4
# On that scale: taken off an engine's bound, which is only as good as those tolerances.
ENGINE_BOUND_SLACK = 1e-5
# On that scale: values are rounded down to so many steps a unit, as engines choke on finer ones.
ENGINE_STEPS = 1e8
# On that scale: smaller coefficients become 0, as they mislead GLPK's presolver. It only relaxes.
LEAST_COEFFICIENT = 1e-5
# Absolute, in ln Q: covers the rounding in a tangent, a sum of terms that are each under 750.
TANGENT_ROUNDING = 1e-9

# The re-check of a solver's answer

# A design this far under its own proven bound shows a fault in the solver, and not rounding.
BOUND_CONTRADICTED = 1e-9
# Under this loss, modules that count as having none could make up the whole of a gap.
LEAST_LOSS_WITH_A_GAP = 1e10 * SMALLEST_LOSS
# Two optima that differ by more than twice the promised 1e-6 really differ.
REAL_GAIN = 2e-6

# The models' arithmetic. Results are promised to 1e-30, so these are all far out of sight.

# Absolute: a chain's chance under this becomes 0, as subnormal numbers are slow.
LEAST_CHAIN_CHANCE = 1e-290
# Absolute: a ring is followed until less than this chance is left of its being up.
LEAST_RING_CHANCE = 1e-60
# Warm spares that fail at less than this share of the rate are cold, to the last digit.
LEAST_DORMANT_RATIO = 1e-18
# The least float above 0, to divide by in place of a chance that has underflowed.
LEAST_FLOAT = 5e-324

# Figures that are reported beside a design, on which no proof rests

# A margin is bisected to this, in its logarithm.
MARGIN_PRECISION = 1e-9
# Absolute: before this loss, R counts as 1 in a mean life.
NO_LOSS_YET = 1e-9

# Integrals, and averages over an uncertain rate or a test interval

# An integral is refined until its estimated error is less: a tenth of the 1e-6 that is promised.
INTEGRAL_PRECISION = 1e-7
# The same for the mean life of a system with tests, whose R(t) has a kink at each of them.
KINKED_INTEGRAL_PRECISION = 2e-6
# The range of an uncertain rate leaves out no more than this share of the mean unreliability.
TAIL_LEFT_OUT = 1e-8
# A spline of Weibull sums must foretell new points this well. With them it is 64 times better.
SPLINE_CHECK = 1e-7
# Half of a convolution's points must give its value this well; all of them then do far better.
CONVOLUTION_CHECK = 1e-6
# Absolute: those two checks pass over a smaller reliability, far under the 1e-30 that is promised.
LEAST_CHECKED_CHANCE = 1e-50
