"""Whether two output folders hold the same results, to the bit."""
import h5py
import numpy as np

TABLES = ("bids.csv", "risk_deviation.csv")


def stored_bits(folder):
    """The bytes of every dataset of results.h5 outside /run, which holds what may vary."""
    datasets = {}

    def note(name, item):
        if isinstance(item, h5py.Dataset) and not name.startswith("run/"):
            values = np.asarray(item[()])
            datasets[name] = repr(values.tolist()) if values.dtype == object else values.tobytes()

    with h5py.File(folder / "results.h5", "r") as results:
        results.visititems(note)
    assert "summary/actual_total" in datasets
    return datasets


def assert_same_bits(folder, other):
    for table in TABLES:
        assert (folder / table).read_bytes() == (other / table).read_bytes(), table
    ours, theirs = stored_bits(folder), stored_bits(other)
    assert [name for name in {*ours, *theirs} if ours.get(name) != theirs.get(name)] == []


def run_fact(folder, name):
    with h5py.File(folder / "results.h5", "r") as results:
        value = results["run"][name][()]
    return value.decode() if isinstance(value, bytes) else value
