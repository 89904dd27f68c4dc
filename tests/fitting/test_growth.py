import numpy as np
import pandas as pd
import pytest
from helpers import near
from scipy import optimize
from support.simulated_logs import failure_log

import nvpopt


@pytest.mark.parametrize("free", [0, 150])
def test_the_geometric_fit_maximises_the_likelihood(free):
    log = failure_log(1)
    log.loc[3, "time_between_failures"] = 0
    times = np.append(log.time_between_failures, free)

    def minus_log_likelihood(logs):
        rates = np.exp(logs[0] + logs[1] * np.arange(41))
        return rates @ times - np.log(rates[:-1]).sum()

    best = optimize.minimize(minus_log_likelihood, [-1, -0.1], method="Nelder-Mead", tol=1e-12)
    rate, factor = np.exp(best.x)
    fit = nvpopt.fit_failures(log, failure_free=free).iloc[0]
    found = [fit.initial_hazard_rate, fit.hazard_factor, fit.hazard_rate, fit.aic]
    assert found == near([rate, factor, rate * factor**40, 4 + 2 * best.fun], 1e-5)
    cumulative = pd.DataFrame({"Failure Time": log.time_between_failures.cumsum()})
    assert nvpopt.fit_failures(cumulative, failure_free=free).hazard_rate[0] == near(fit.hazard_rate, 1e-6)
