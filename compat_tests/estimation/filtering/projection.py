"""Random systems, and their likelihood and estimates from the joint normal distribution of the whole sample."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag, solve_discrete_lyapunov

from dynpy.estimation.filtering.system import ObservedSystem

PERIODS = 16


def random_variance(rng, size):
    root = rng.normal(size=(size, size + 2))
    return root @ root.T / size


def random_system(rng, *, shocks=4, errors=False, roots=None):
    """Seven variables, of which four are states and three are observed. `roots` is the block of the unit roots."""
    states, transition = np.array([5, 1, 2, 6]), rng.normal(size=(7, 4))
    stable = rng.normal(size=(4 - len(roots or ()),) * 2)
    stable *= 0.8 / np.abs(np.linalg.eigvals(stable)).max()
    basis = np.linalg.qr(rng.normal(size=(4, 4)))[0] + 0.3 * np.eye(4)
    transition[states] = basis @ (block_diag(roots, stable) if roots else stable) @ np.linalg.inv(basis)
    noise = random_variance(rng, 3) / 4 if errors else None
    impulse = rng.normal(size=(7, shocks))
    return ObservedSystem(transition, states, impulse, random_variance(rng, shocks), np.array([3, 1, 0]), noise)


def with_changing_variances(rng, system):
    scales = np.ones((PERIODS + 1, len(system.covariance)))
    scales[1:6] = rng.uniform(0.3, 3, scales[1:6].shape)
    return replace(system, covariance=system.covariance * scales[:, None] * scales[:, :, None])


def random_data(rng, gaps=False):
    data = rng.normal(size=(PERIODS, 3))
    if gaps:
        data[0, :2] = data[1] = data[4, 1] = data[-1, 2] = np.nan
    return data


def stationary_variance(system):
    impulse = system.impulse[system.states]
    return solve_discrete_lyapunov(system.transition[system.states], impulse @ system.covariances[-1] @ impulse.T)


@dataclass
class Joint:
    """Everything as a loading on z = (states before the sample, all shocks, all errors) and on flat-prior `trends`."""

    system: ObservedSystem
    data: np.ndarray
    state_variance: np.ndarray
    trends: np.ndarray | None = None

    def __post_init__(self):
        system, (periods, count) = self.system, self.data.shape
        k, m = len(system.states), system.impulse.shape[1]
        errors = np.zeros((count, count)) if system.errors is None else system.errors
        self.variance = block_diag(self.state_variance, *system.covariances_in(np.arange(periods)), *[errors] * periods)
        every = np.eye(len(self.variance))
        self.shocks = every[k : k + periods * m].reshape(periods, m, -1)
        self.errors = every[k + periods * m :].reshape(periods, count, -1)
        states, variables = every[:k], []
        for shock in self.shocks:
            variables.append(system.transition @ states + system.impulse @ shock)
            states = variables[-1][system.states]
        self.variables = np.array(variables)
        self.mean = np.zeros(len(every)) if system.initial is None else system.initial @ every[:k]
        self.flat = every[:, :k] @ (np.zeros((k, 0)) if self.trends is None else self.trends)

    def _observed(self, periods):
        seen = ~np.isnan(self.data[:periods])
        loading = (self.variables[:, self.system.observed] + self.errors)[:periods][seen]
        return loading, self.data[:periods][seen] - loading @ self.mean

    def log_likelihood(self, periods=None):
        """With trends, the limit of the log density plus r/2 log κ, as their variance κ grows."""
        loading, values = self._observed(periods)
        variance, design = loading @ self.variance @ loading.T, loading @ self.flat
        information = design.T @ np.linalg.solve(variance, design)
        residuals = values - design @ np.linalg.solve(information, design.T @ np.linalg.solve(variance, values))
        logs = np.linalg.slogdet(2 * np.pi * variance)[1] + np.linalg.slogdet(information)[1]
        return -0.5 * (logs + residuals @ np.linalg.solve(variance, residuals))

    def given(self, periods=None):
        """The mean and the variance of z given the first `periods`, by generalised least squares for the trends."""
        loading, values = self._observed(periods)
        precision, design = np.linalg.inv(loading @ self.variance @ loading.T), loading @ self.flat
        gain, doubt = self.variance @ loading.T @ precision, np.linalg.inv(design.T @ precision @ design)
        left = self.flat - gain @ design
        mean = self.mean + gain @ values + left @ doubt @ design.T @ precision @ values
        return mean, self.variance - gain @ loading @ self.variance + left @ doubt @ left.T
