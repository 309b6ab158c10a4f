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
# The penalty per lag that opens the search for own lags; AIC's is 2. Spurious lags cost power.
CLEAR_NEED = 3.0
# The differences of a null process must not have a unit root of their own.
LARGEST_ROOT = 0.99
# James and Stein's constant for a drift, per common trend.
DRIFT_SHRINKAGE = 0.75
# A row with more leverage than this would make one shock decide a replication.
LARGEST_LEVERAGE = 0.9
# Keeps a singular set of lags, as a flat or periodic series has, from breaking a factorisation.
RIDGE = 1e-7

# Half of the longest sample that a test without a search calibrates at its own length.
HALF_LENGTH = 5_000
# The replications behind another test's notes, and the strictest level that they are asked for.
CHECK_REPLICATIONS = 199
STRICTEST_CHECK = 0.001
# A test that may stop early looks at its verdict after so many replications, and stops if a
# p-value on the other side of the level would give this result less often than the share.
EARLY_LOOKS = (99, 299)
EARLY_ERROR = 0.007
