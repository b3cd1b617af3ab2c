"""statsmodels' view of a fitted ARIMA process. The likelihoods of the higher orders have several maxima."""

import warnings

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.projection.time_series.arima import Arima


def peer_bic(series: Floats, ours: Arima) -> float:
    """The BIC, counted as ours is, that statsmodels reaches from its own starting values; NaN if it cannot."""
    from statsmodels.tsa.arima.model import ARIMA

    process = ours.process
    trend = [0] * process.d + [1] * process.n_trend if process.n_trend else "n"
    # Its optimiser and its diffuse start expect shocks of about unit size.
    scaled = (series - np.nanmean(series) * bool(process.d or process.n_trend)) / ours.sigma
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            model = ARIMA(scaled, order=(process.p, process.d, process.q), trend=trend)
            loglik = model.fit(method_kwargs={"maxiter": 200}, cov_type="none").llf - ours.n * np.log(ours.sigma)
        except (ValueError, IndexError, np.linalg.LinAlgError):
            return np.nan
    return float(ours.bic + 2 * (ours.loglik - loglik))
