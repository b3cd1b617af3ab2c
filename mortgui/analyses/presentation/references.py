"""The works that the reports cite."""

DENSITY_FORECASTS = (
    "Cairns, A. J. G., Blake, D., Dowd, K., Coughlan, G. D., Epstein, D. and Khalaf-Allah, M. (2008). Mortality "
    "density forecasts: an analysis of six stochastic mortality models. Pensions Institute paper PI-0801."
)
GOODNESS_OF_FIT = (
    "Dowd, K., Cairns, A. J. G., Blake, D., Coughlan, G. D., Epstein, D. and Khalaf-Allah, M. (2010). Evaluating "
    "the goodness of fit of stochastic mortality models. Pensions Institute paper PI-0802."
)
BACKTESTING = (
    "Dowd, K., Cairns, A. J. G., Blake, D., Coughlan, G. D., Epstein, D. and Khalaf-Allah, M. (2010). Backtesting "
    "stochastic mortality models. North American Actuarial Journal 14(3), 281-298."
)
RESIDUALS = (
    "O'Hare, C. and Li, Y. (2017). Models of mortality rates: analysing the residuals. Applied Economics 49(52), "
    "5309-5323."
)
VALUE_AT_RISK = (
    "Richards, S. J., Currie, I. D. and Ritchie, G. P. (2014). A value-at-risk framework for longevity trend risk. "
    "British Actuarial Journal."
)
HEAVY_TAILS = (
    "Ahmadi, S. S. and Gaillardetz, P. Two factor stochastic mortality modeling with generalized hyperbolic "
    "distribution. Concordia University, accepted 2013."
)
LI_LEE = (
    "Li, N. and Lee, R. (2005). Coherent mortality forecasts for a group of populations: an extension of the "
    "Lee-Carter method. Demography 42(3), 575-594."
)
