"""What a 100-case price grid costs, in units of one case: the base study with all its 21 limits."""
import yaml

from harness import CONFIGS, base_study
from interruption import children_cpu_s


def least_cpu_s(gustbid, study):
    costs_s = []
    for _ in range(3):
        before_s = children_cpu_s()
        gustbid.run(study)
        costs_s.append(children_cpu_s() - before_s)
    return min(costs_s)


def test_a_grid_costs_at_most_40_cases(gustbid):
    grid = yaml.safe_load((CONFIGS / "penalty_grid.yaml").read_text())["sweep"]
    one_s, grid_s = least_cpu_s(gustbid, base_study()), least_cpu_s(gustbid, base_study(sweep=grid))
    print(f"\none case {one_s:.2f} CPU-s, the grid {grid_s:.2f}: {grid_s / one_s:.1f} times")
    assert grid_s <= 40 * one_s
