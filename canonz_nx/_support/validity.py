"""The constants that were set by calibration.

These are the thresholds of rules that treat the observed graph otherwise than its
draws, or that decide which test is made. Each was set by measuring how often a test
says yes by chance, so after changing one, measure the calibration tables again.
"""

# The level at which a named test says yes, and from which it makes a second test.
LEVEL = 0.05

# Scores this close, relative to their size, are a tie, which counts against a yes.
TIE = 1e-9

# The bound that settles a split without draws is approximate, so only this share of its
# evidence counts.
EVIDENCE_COUNTED = 0.5

# The tree's quick tests pass a group only if it beats all their draws, and by this many
# standard deviations. Chance seldom does that, so trying them before the full test adds
# next to nothing to the level. A whole graph of up to so many edges skips them.
QUICK_TEST_LEAD, EXACT_EDGES = 6, 20_000
# Those and the full tests end after fewer draws, on these longer leads, since few draws
# tell their own spread poorly.
EARLY_LEADS = {8: 24, 14: 14, 26: 9, 50: 7}
LEAD_IN_WORDS = "led by six standard deviations"
# Counts with a smaller standard deviation are too far from normal for that bound.
QUICK_TEST_LEAST_SPREAD = 2

# Given clusters that our own search takes for one group must lead the draws by this
# many standard deviations. Else one of twenty true groups would often stay in pieces.
LEAD_OF_ALIKE = 4

# A group's weights count by this power of their ranks, and not by their roots, if that
# makes its eigenvalue so many times as clear, and as high as the draws', and gives it
# the quick tests' lead.
RANK_POWER, CLEARER = 4, 1.05

# Patches. These decide how often local clustering passes for communities.
# The triangles across leaves, as multiples of the draws'. Squares need the last.
SLIGHTLY_CLUSTERED, CLUSTERED, MUCH_CLUSTERED = 1.15, 1.5, 2.0
# A graph has no far ties if the mean node has under so many circles beyond its first.
FEW_WITH_FAR_TIES = 0.05
# A graph of fewer nodes has little evidence to give.
SMALL_GRAPH = 100
# A cluster has a valley around it if its width is this multiple of its border with the
# closest one, and this share of its whole border. From the last share, it is closed.
VALLEY_DEPTH, LEAST_WIDTH, CLOSED_WIDTH = 1.5, 0.25, 0.5
# A split stands if clusters with valleys hold this share of the weight, and have this
# lead, in roots of edges. Or if far ties follow it by so many standard errors.
IN_VALLEYS, VALLEYS_LEAD, FAR_TIES_LEAD = 0.4, 3, 4
# One closed cluster stands by a lead that chance gives in this share of groups.
STANDS_BY_CHANCE = 0.05
# How well clusters must come back, as a Jaccard index: if they are closed; for other
# valleys or far ties to count; and where nothing else speaks for them.
COMES_BACK_ROUGHLY, COMES_BACK, COMES_BACK_ALONE = 0.55, 0.72, 0.83
# For the last two, the weight between them must be these shares of that by lot.
AJAR, OPEN = 0.1, 0.25
# Other far ties count if squares leave this share of the circles apart that they do
# in a draw, and by what they follow beyond this multiple of the finest clusters.
AS_APART, BEYOND_NEAR = 0.7, 2

# Bands of size: so many that each two share about this many edges, within these bounds.
EDGES_PER_SIZE_CELL, MOST_SIZE_BANDS, LEAST_IN_SIZE_BAND = 30, 32, 4
# The bands of the null's own graphs seem to link otherwise at this multiple of a test's
# level. A slight misfit matters more at a lenient level.
MISFIT_PER_ALPHA = 2
# Beyond that, its root must reach this share of a named test's effect size.
SHARE_OF_LEAD = 0.25
# Groups need no test within bands if they gain this multiple of what their labels cost,
# and are denser inside than outside. If the largest is only so much as dense, the rest
# must be denser by this factor.
GAIN_PER_COST, AS_DENSE, DENSER = 2, 0.9, 1.8
# At this multiple in every group, the bands need not even be made. If only the rest
# have it, the largest may be less dense: a few nodes can be large by chance.
FAR_DENSER, NEARLY_AS_DENSE = 4, 0.7
# Dense weights come in triangles from this lead, in standard deviations, and this
# skewness of their eigenvalues. Faint groups that the search missed give less.
TRIANGLES_LEAD, SKEWED = 2, 0.12
# Bands leave a little of a law of sizes. So where they lower the eigenvalue by some
# factor, the second test lowers it again by this power of that, but by this at most.
LEFT_BY_BANDS, LEAST_DISCOUNT = 0.2, 0.9
# The quick tests are not lowered, so they are only made where this share is left.
NO_DISCOUNT = 0.99
# A smooth law of sizes shows in a few bands. More cuts would only add noise to the χ².
CUTS_FOR_MISFIT = 7
# A band may have few nodes outside a group, so so many more are taken to have the mean.
MEAN_NODES_IN_A_BAND = 4
# Groups follow the bands if knowing those leaves at most this share of their labels'
# cost.
LEFT_TO_TELL = 2 / 3

# From this share of linked pairs, a signed group is measured against its exact fit.
DENSE_SIGNED = 0.2

# In a dense graph, the sizes of ratings lose their trend in up to so many cells.
MOST_CELLS_BY_LIKING, LEAST_EDGES_IN_A_CELL = 30, 50

# Held draws: the noise on the sums that they hold. With more, what was fitted to those
# sums matters more; with less, the chain hardly moves. Counts in bins get a noise of
# one edge, which the kernel assumes.
HELD_VECTOR_NOISE = 0.5  # at least, in a vector's standard deviations over edge ends
HELD_LEAST_ACCEPTANCE = 0.005  # the noise is raised until this share of swaps pass

# Weighted draws. Each is balanced to within this share of its weights' deviation,
BALANCE_TOLERANCE = 3e-3
# and raised to a power until its variance is within this share of the observed.
SPREAD_TOLERANCE = 2e-3
SPREAD_MOST_TRIES = 10
SPREAD_MOST_LOG_POWER = 2.5
# The moments of fewer mutual pairs are noise, and matching those unbalances a draw.
LEAST_PAIRS_TO_MATCH = 10
# In that matching, no weight falls below this share of what it was.
LEAST_SIZE_KEPT = 0.01
# With known groups, their mean weights are balanced to this share of the deviation.
CELL_MISS = 0.01

# A group needs c √(largest balanced weight − 1) nodes, or it can owe its score to that
# edge. Where the edges are given, the edge's ends can take in others at little cost.
HEAVY_EDGE_FLOOR = 2
HEAVY_EDGE_FLOOR_FOR_SAME_EDGES = 4

# The highest power of an edge's chance that its weight is multiplied by. Counts need 1.
MOST_COUNT_TREND = 1.0
# Above this mean chance of its edges, a graph's strengths help to tell that power.
NEARLY_COMPLETE = 0.9
# Below this one, the chances are nearly a product of scales, which balancing takes out.
# A fitted power is then noise, and it and the bands make p-values too small.
UNLIKELY_EDGES = 0.1
# From this share of linked pairs up, a graph is dense. The sizes of its ratings then
# have a trend, their noise can differ from the draws', and weights can come in
# triangles.
DENSE = 0.1
# Weights are dealt within bands of the strengths of an edge's ends, since the spread of
# counts changes with those. There are up to so many bands, of at least so many edges.
MOST_BANDS, LEAST_EDGES_IN_A_BAND = 250, 10

# Gravity's automatic bins: equal shares of the edges, and the fewest edges in any bin.
# Within a bin the null knows no decay, so coarser bins let distance pass for groups.
AUTO_SHARES, AUTO_LEAST_EDGES = 16, 10
# Without a table, short runs correct the bins' odds by these shares of their miss.
CENTRING_GAINS = 1, 1, 1 / 2, 1 / 3, 1 / 4, 1 / 5, 1 / 6, 1 / 7
# Space is warped if the edges miss the draws by this much, and so many standard errors:
# in the logarithm of their stretch, or in the power by which they follow the spacing.
LEAST_WARP, WARP_LEAD = 0.05, 4
# Distance matters if more edges than chance gives, by so many standard deviations, are
# shorter than any of these shares of all pairs.
DECAY_LEAD, SHORTEST_PAIRS = 3.5, (0.001, 0.01, 0.1, 0.5)
# Weights between places lose their mean in cells of length. Slopes within those are
# taken out up to so often, while they explain this many times chance.
EDGES_PER_LENGTH_CELL, MOST_LENGTH_CELLS = 150, 200
SLOPE_TURNS, CLEAR_SLOPES = 4, 2
# The nodes' own slopes must also explain this share of the weights' spread.
REACH_SHARE = 0.15
# The rounds that fit the mean of such counts, and the nodes' sizes. Where all weights
# are one unit the best mean is 0, and the ridge keeps the scales finite.
COUNT_ROUNDS, SIZE_ROUNDS, COUNT_RIDGE = 25, 3, 0.05

# Valleys are sought among few neighbours and among many: at most one in so many points.
FEW_NEIGHBORS, POINTS_PER_NEIGHBOR = 15, 6
MANY_NEIGHBORS, POINTS_PER_FAR_NEIGHBOR = 45, 4
# The order's eigenvector is found to within this share of the gap below its eigenvalue.
VALLEY_MISS = 0.05
# Draws are narrowed by these factors, until they are at most so many times as wide,
# at this quantile of the width.
NARROWINGS, AS_THIN, THICK = (1, 1.25, 1.5, 2, 3, 5), 0.95, 0.9
# The draws' width is the mean of clouds with so many points in all, up to this many.
POINTS_FOR_WIDTH, MOST_CLOUDS_FOR_WIDTH = 2000, 12
# A point shapes the draws as if it lay at most this multiple of the distance from the
# median within which this share of the points lie.
FURTHEST, MOST_POINTS = 2, 0.9
# A gap needs so many points on each side, and these log odds for its own test.
LEAST_BESIDE_GAP, CLEAR_GAP = 6, 5

# A split must explain this share of what the top eigenvector does. A second factor with
# evenly spread loadings makes no groups, and gives 3/4.
LEAST_BLOCKINESS = 0.8
# The skewness of correlations counts none as further than this many deviations from
# their median, or two copies of one series would split the others.
MOST_DEVIATIONS = 3
# The series must also form bunches, by this gain in log likelihood for each. In a bare
# matrix it is more, for each bunch by this over the root of the number of series.
BUNCHED, BUNCHED_NOISE = 0.1, 0.45
# There the lesser bunch's bond must be this share of the greater's, at the first split.
LESSER_BOND = 0.3
# Skewed correlations count only if the eigenvalues below the top few are more skewed
# than those of independent series, by this many standard deviations.
TOP_FEW, SPECTRUM_LEAD = 2, 3
# They need more than that. Three groups have a second eigenvalue of this share of the
# first, and this multiple of the third, all above the mean. It makes those below the
# first this many times as skewed as for independent series.
LIKE_THE_FIRST, ABOVE_THE_REST, TWO_FACTORS = 0.5, 1.6, 1.8
# With more groups, those below the top few are this many times as skewed. So are all
# the eigenvalues, if three bunches are to count.
# Below the first split, the second figure needs no triangles.
SOME_FACTORS, MANY_FACTORS = 1.4, 2.5
# Else each series' k closest must close this share of their triangles more than in the
# draws. At the first split it is more, by this over k.
MORE_TRIANGLES, TRIANGLES_NOISE = 0.08, 0.4
# Ranks are uneven if this share of the rows have one value. Each series then loses a
# polynomial of this degree in the factor, but for its linear part, if all but the top
# few series measure the factor with this ratio of signal to noise.
MOST_TIED, TRAIT_DEGREE, CLEAR_TRAIT = 0.1, 3, 1.5
# Rows count as independent up to this correlation with the next, as a root mean square.
MOST_AUTOCORRELATION = 0.1
# If not, so many runs of at least so many rows do, in the series whose means over the
# runs hold at most this share of their variance.
RUNS, LEAST_RUN, MOST_IN_RUN_MEANS = 24, 4, 0.3
# With either, residual correlations count only past this root mean square, beyond
# chance. Answers on a scale have smaller ones if the items differ in their means.
CLOSE_FIT = 0.05
# A series with under this share of the others' own variance is an index of them.
INDEX_VARIANCE = 0.25
# Points lie around the origin if their mean has under this share of their mean square.
CENTRED = 0.1
