"""Speed of valuing a simulated scheme: `python -m tests.benchmarks.bench_members`."""

import resource
import sys

from tests.benchmarks.bench_pricing import afresh, gompertz_grid, report
from xlmort.excel import call
from xlmort.experience.simulated_population import simulated_population
from xlmort.pricing.simulated_policies import VALUATION_DATE, simulated_members

OPTIONS = f"date={VALUATION_DATE}; assume=frequency:12 escalation:2.5% revaluation:2%"


def with_spouses(size):
    header, *rows = simulated_members(round(size / 0.68))
    return [header, *[row for row in rows if row[-1]][:size]]


def main():
    women = gompertz_grid()
    basis = call("MORT_BASIS", "sex=M", call("MORT_LOAD", women, 1.4), "sex=F", women)
    members = with_spouses(100_000)
    curve = [["term", "rate"], *([term, 0.03 + term / 3000] for term in range(1, 51))]
    what = "100,000 members with spouses, monthly, two generational tables"
    for label, interest, more in [
        ("by member", 0.04, ""),
        ("on a curve", curve, ""),
        ("cash flows", 0.04, "output=cashflows"),
        ("totals with duration", 0.04, "by=status; sensitivity"),
    ]:
        taken = afresh(3, "MORT_VALUE", members, basis, interest, None, f"{OPTIONS}; {more}")
        report(f"{what}, {label}", taken)

    nation = simulated_population()
    forecasts = [call("MORT_FORECAST", nation, "30-95", None, f"sex={sex}") for sex in "MF"]
    taken = afresh(2, "MORT_LONGEVITY", members, basis, 0.04, *forecasts, None, OPTIONS)
    report("Their distribution on 1,000 paths of two forecasts", taken)

    members = with_spouses(1_000_000)
    report("1,000,000 of them", afresh(1, "MORT_VALUE", members, basis, 0.04, None, OPTIONS))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    print(f"Peak memory, with the cells given and returned: {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
