"""The constants of the calibration, each with its reason. The studies of level and power rest on
them."""

# An equation's own lags may go this far beyond the VAR's order. Four copy an MA(1) of −0.5 to
# within 3%.
OWN_LAGS = 4
# Each of them needs this many spare rows.
ROWS_PER_OWN_LAG = 8
# The longest VAR in differences that is chosen from the data, and the rows that each of an
# equation's coefficients then needs.
LONGEST_VAR = 4
ROWS_PER_COEFFICIENT = 4
# The lags that all series share reach this far, and one more for so many rows, up to twice as far.
COMMON_LAGS = 4
ROWS_PER_COMMON_LAG = 25
# The penalty for the first of them where there are only one or two series; otherwise it is AIC's
# 2. So few series give little evidence, and missing that lag ruins the level.
FIRST_LAG_OF_FEW = 1.0
# A moving average beyond this is hard to tell from a stationary series' differences.
LARGEST_MOVING_AVERAGE = 0.8
# What a moving average of one series' own must gain, in χ². Less costs power in short samples.
CLEAR_NOISE = 9.0
# It gives way to a relation that gains more than one among walks often does: the first number, and
# the others for each series and each break that were searched over. To that comes so many times
# what the moving average still gains beside the relation.
CLEAR_RELATION, RELATION_PER_SERIES, RELATION_PER_BREAK = 12.0, 4.0, 14.0
RELATION_PER_NOISE = 8.0
# The penalty per lag that opens the search for own lags; AIC's is 2. Spurious lags cost power.
CLEAR_NEED = 3.0
# The differences of a null process must not have a unit root of their own.
LARGEST_ROOT = 0.99
# James and Stein's constant for a drift, per common trend.
DRIFT_SHRINKAGE = 0.75
# Growth may slow down or speed up. That is allowed for where the drift's p-value is below the
# first number, and shrunk with the second as the constant.
CLEAR_DRIFT = 0.001
SLOWDOWN_SHRINKAGE = 1.0
# A row with more leverage than this would make one shock decide a replication.
LARGEST_LEVERAGE = 0.9
# Keeps a singular set of lags, as a flat or periodic series has, from breaking a factorisation.
RIDGE = 1e-7

# No stretch counts as quieter than this share of the mean variance, or it would decide alone.
QUIETEST = 0.01
# The laws among which a row's weight is chosen: kernel deviations over √T, and Student's degrees
# of freedom.
VOLATILITY_WIDTHS = (0.15, 0.4, 1.0)
TAIL_FREEDOMS = (3.0, 6.0, 12.0, 100.0)
# The share of Gaussian rows that is clipped while outliers are sought, and the share of Gaussian
# samples in which one is found.
CLIPPED_SHARE = 0.005
FALSE_OUTLIERS = 0.01
# Within two rows of an outlier, a row is one too if this share of Gaussian rows is louder.
NEAR_OUTLIER = 0.02
# The length that an outlying row is scaled to, where an ordinary one has one. It is all but left
# out, and yet a dummy for it stays in the regression.
OUTLIER_WEIGHT = 0.3

# Half of the longest sample that a test without a search calibrates at its own length.
HALF_LENGTH = 5_000
# The replications behind another test's notes, and the strictest level that they are asked for.
CHECK_REPLICATIONS = 199
STRICTEST_CHECK = 0.001
# A test that may stop early looks at its verdict after so many replications, and stops if a
# p-value on the other side of the level would give this result less often than the share.
EARLY_LOOKS = (99, 299)
EARLY_ERROR = 0.007
