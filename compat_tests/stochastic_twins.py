"""How far the results of a translated stochastic model are from those in continuous time."""

import numpy as np


def twin_gaps(exact, twin, step, *, responses):
    """By field of the two `oo_`: the gaps as a share of the largest value in their row. They are O(step)."""
    count, every = np.size(exact["mean"]), round(1 / step)

    def fields(oo, stride, impulse):
        variance = np.atleast_2d(oo["var"])[:count, :count]
        deviations = np.sqrt(np.diag(variance))
        found = {
            "deviations": deviations[:, None],
            "correlations": variance / np.outer(deviations, deviations),
            "autocorrelations": np.hstack([lag[:count, :count] for lag in oo["autocorr"][stride - 1 :: stride]]),
            "shares": np.reshape(oo["variance_decomposition"], (-1, np.shape(exact["variance_decomposition"])[1]))[
                :count
            ],
        }
        if responses:
            paths = {key.removesuffix("_innovation"): np.ravel(path) for key, path in oo["irfs"].items()}
            found["responses"] = np.hstack([paths[key][::stride] / impulse for key in exact["irfs"]])[None, :]
        else:
            risk = np.ravel(oo["dr"]["ghs2"])[np.ravel(oo["dr"]["inv_order_var"]).astype(int) - 1]
            found["risk"] = risk[None, :count]
            found["means"] = ((np.ravel(oo["mean"])[:count] - np.ravel(oo["dr"]["ys"])[:count]) / deviations)[None, :]
        return found

    ours, theirs = fields(exact, 1, 1.0), fields(twin, every, step**0.5)
    sizes = {name: np.abs(values).max(axis=1, keepdims=True) for name, values in ours.items()}
    return {name: (theirs[name] - ours[name]) / np.where(sizes[name] > 0, sizes[name], 1.0) for name in ours}


def convergence(coarse, fine):
    """For gaps at a step and at half of it: the largest at the finer one, and what Richardson's rule leaves of it."""
    return {name: (np.abs(fine[name]).max(), np.abs(2 * fine[name] - coarse[name]).max()) for name in fine}
