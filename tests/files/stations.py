"""A made-up smooth field at some stations, as arrays and as files, and the textbook estimate of it."""

from pathlib import Path

import numpy as np

from running import rows_of, write_rows


def distances(places):
    return np.linalg.norm(places[:, None] - places, axis=2)


class Stations:
    """Stations in the unit square, whose readings have an exponential covariance and a memory."""

    def __init__(self, seed=1, count=16, rows=100, memory=0.0):
        self.draw = np.random.default_rng(seed)
        self.ids = [f"s{k:02}" for k in range(count)]
        self.places = self.draw.random((count, 2))
        covariance = np.exp(-distances(self.places)) + 0.02 * np.eye(count)
        self.values = self.draw.multivariate_normal(np.zeros(count), covariance, rows)
        for t in range(1, rows):
            self.values[t] = memory * self.values[t - 1] + np.sqrt(1 - memory**2) * self.values[t]
        self.values += 10
        write_rows("points.csv", [["id", "x", "y"], *([name, *place] for name, place in zip(self.ids, self.places))])

    def write(self, values=None, times=None, columns=None, path="history.csv"):
        """Writes a history, and returns the flags that name it."""
        values = self.values if values is None else values
        columns = range(len(self.ids)) if columns is None else columns
        rows = zip(range(len(values)) if times is None else times, values)
        write_rows(path, [["time", *(self.ids[i] for i in columns)],
                          *([time, *("" if np.isnan(row[i]) else row[i] for i in columns)] for time, row in rows)])
        return f"--points points.csv --history {path}"


def numbers_of(path):
    return np.array([[float(cell) for cell in list(row.values())[1:]] for row in rows_of(path)])


class Model:
    """The arrays of a stored model without seasons."""

    def __init__(self, folder, prefix=""):
        arrays = {path.stem.removeprefix(prefix): np.load(path) for path in Path(folder, "model").glob(f"{prefix}*.npy")}
        factor = arrays["factor"]
        self.loadings = factor * np.sqrt(arrays["variance"])
        self.mean = arrays["mean"] + factor @ arrays["coefficient_mean"]
        self.at_time_0 = self.mean + arrays["seasonal"][:, 1::2].sum(axis=1)
        self.smooth = factor * arrays["variance"] @ factor.T
        self.covariance = self.smooth + np.diag(arrays["residual"])
        self.noise = arrays["noise"]

    def error(self, sites):
        """The squared error over all nodes; a site may be named for each of its readings."""
        cross = self.covariance[:, sites]
        return np.trace(self.covariance - cross @ np.linalg.solve(cross[sites] + np.diag(self.noise[sites]), cross.T))

    def greedy(self, count, sites=()):
        sites = list(sites)
        for _ in range(count):
            sites.append(min((i for i in range(len(self.mean)) if i not in sites), key=lambda i: self.error([*sites, i])))
        return sites

    def joint(self, rows, persistence):
        lags = np.abs(np.subtract.outer(*[np.arange(rows)] * 2))
        return np.kron(persistence**lags, self.smooth) + np.kron(lags == 0, self.covariance - self.smooth)

    def smooth_rows(self, values, sites, persistence):
        """The means and deviations of all rows, given all of the sites' readings."""
        joint = self.joint(len(values), persistence)
        read = np.flatnonzero(~np.isnan(values) & np.isin(np.arange(len(self.mean)), sites))
        weights = np.linalg.solve(joint[np.ix_(read, read)], joint[read])
        variances = np.maximum(np.diag(joint) - (weights * joint[read]).sum(axis=0), 0)
        anomalies = (values - self.mean).ravel()[read] @ weights
        return self.mean + anomalies.reshape(values.shape), variances.reshape(values.shape)**0.5

    def reconstruct(self, values, sites, persistence=0.0):
        """Conditions the joint Gaussian of all rows on the sites' readings up to each row."""
        joint = self.joint(len(values), persistence)
        anomalies = (values - self.mean).ravel()
        count = len(self.mean)
        rows = []
        for t in range(len(values)):
            read = [s * count + i for s in range(t + 1) for i in sites if not np.isnan(values[s, i])]
            weights = np.linalg.solve(joint[np.ix_(read, read)], anomalies[read])
            rows.append(self.mean + joint[t * count:(t + 1) * count, read] @ weights)
        return np.array(rows)
