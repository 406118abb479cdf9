"""Three counties worked cell by cell from the Utah manual, with no model code and no NumPy.

A city, a college town and a retirement county go through the quarter after a census, an estimate
year, a target year and two job-driven years. Variables bear the manual's names. The state is `S`.
"""

S, COUNTIES, AGES, SEXES = "state", (0, 1, 2), range(101), (0, 1)
CELLS = [(x, s) for x in AGES for s in SEXES]
YOUNG = [(x, s) for x, s in CELLS if x < 65]
OLD = [(x, s) for x, s in CELLS if x >= 65]

RCOMMR = [[0.85, 0.10, 0.05], [0.10, 0.88, 0.0], [0.05, 0.02, 0.95]]
# "Out", "none" and "in": the in-to-out ratio is 3.5.
RETIREMENT_PATTERN = [-0.002, 0.0, 0.007]
EMPR = {S: 0.96, 0: 0.96, 1: 0.97, 2: 0.95}
LAUNCH_JOBS = [80_000, 21_000, 9_000]
STEPS = [
    {"f": 0.25, "jobs": [80_200, 21_050, 9_040], "BX": [480, 170, 60], "DX": [290, 70, 65],
         "MX": [90, -20, 110], "PO65": [24_680, 6_180, 5_950]},
    {"f": 1, "jobs": [81_500, 21_400, 9_300], "BX": [1_900, 690, 250], "DX": [1_150, 280, 270],
         "MX": [400, 50, 420], "PO65": [24_560, 6_170, 6_050]},
    {"f": 1, "jobs": [83_000, 21_900, 9_600], "MTARG": 1_500},
    {"f": 1, "jobs": [85_000, 22_300, 10_000]},
    {"f": 1, "jobs": [84_000, 22_400, 10_100]},
]  # fmt: skip


def general_at_census(i, x, s):
    size = (1000, 250, 120)[i] * (1 - (x / 102) ** 2) * (1 + 0.04 * s)
    return size * (2 if i == 2 and x >= 65 else 1)


def special(i, x, s):
    if i == S:
        return sum(special(j, x, s) for j in COUNTIES)
    return 400.0 + 50 * s if i == 1 and 18 <= x <= 23 else 0.0


def asdr(i, x, s):
    return 0.00006 * 1.09**x * (1.2 - 0.4 * s) * {S: 1.0, 0: 1.05, 1: 0.9, 2: 0.95}[i]


def asbr(i, x):
    return max(0.0, 0.12 - 0.008 * abs(x - 29.5)) * {S: 1.0, 0: 0.95, 1: 1.2, 2: 1.0}[i]


def lfpr(x, s):
    return (0.55 if x < 25 else 0.88 if x < 65 else 0.2) - 0.1 * s


def nmsched(x):
    return 0.012 if 22 <= x < 35 else -0.006 if 18 <= x < 22 else 0.002


def hdr(x, s):
    return {(18, 0): 0.1, (19, 0): 0.2, (19, 1): 0.05, (20, 1): 0.03}.get((x, s), 0.0)


def total(cells, low=0, high=100):
    return sum(value for (x, _), value in cells.items() if low <= x <= high)


def whole(i, general):
    return {c: general[c] + special(i, *c) for c in CELLS}


def labor_force(cells, low=16, high=80):
    return sum(lfpr(*c) * cells[c] for c in CELLS if low <= c[0] <= high)


def rake_p(cells, wanted):
    factor = wanted / sum(cells.values())
    return {c: value * factor for c, value in cells.items()}


def ipf(seed, state, county_totals=None):
    """Counties to the state at each age and sex, and to their own totals if given."""
    cells = list(seed[0])
    for _ in range(60 if county_totals else 1):
        if county_totals:
            seed = {i: rake_p(seed[i], county_totals[i]) for i in COUNTIES}
        sums = {c: sum(seed[i][c] for i in COUNTIES) or 1.0 for c in cells}
        seed = {i: {c: seed[i][c] * state[c] / sums[c] for c in cells} for i in COUNTIES}
    return seed


def cjobs(jobs):
    by_home = {i: sum(RCOMMR[i][j] * jobs[j] for j in COUNTIES) for i in COUNTIES}  # 9.44
    return {S: sum(jobs), **by_home}


def postjpe(general, jobs):
    return {i: cjobs(jobs)[i] / (EMPR[i] * labor_force(whole(i, general[i]))) for i in general}


def controlled(initial, published):
    """6.3-6.5 and 7.5-7.7."""
    if published:
        totals = {S: sum(published), **dict(enumerate(published))}
        initial = {i: rake_p(initial[i], totals[i]) for i in initial}
    return {S: initial[S], **ipf(initial, initial[S], published)}


def natural_increase(P0, step):
    f = step["f"]
    D0 = {i: {c: f * asdr(i, *c) * whole_c for c, whole_c in whole(i, P0[i]).items()} for i in P0}
    D = controlled(D0, step.get("DX"))
    PSURV = {i: {c: P0[i][c] - D[i][c] for c in CELLS} for i in P0}  # 6.7
    B0 = {i: {} for i in P0}
    for i in P0:
        for x, s in CELLS:
            PMID = (P0[i][x, 1] + PSURV[i][x, 1]) / 2 + special(i, x, 1)  # 7.1
            B0[i][x, s] = f * asbr(i, x) * PMID * (1.05, 1.0)[s] / 2.05  # 7.2, 7.3
    B = controlled(B0, step.get("BX"))
    PAGE = {i: {} for i in P0}
    for i in P0:
        for x, s in CELLS:  # 8.1
            arriving = f * PSURV[i][x - 1, s] if x else sum(B[i][a, s] for a in AGES)
            PAGE[i][x, s] = arriving + (1 if x == 100 else 1 - f) * PSURV[i][x, s]
    return D, B, PAGE


def hcalcp(PAGE, first, second, f):
    HM, new_first, new_second = {}, {}, {}
    for x, s in CELLS:
        was_first, was_second = first.get((x - 1, s), 0), second.get((x - 1, s), 0)
        HERD = hdr(x, s) * PAGE[x, s]  # 9.11
        HERR = was_second + (was_first / 2 if s else 0)  # 9.12
        HM[x, s] = f * (HERR - HERD)  # 9.14
        new_first[x, s] = f * HERD + (1 - f) * first[x, s]  # 9.13
        new_second[x, s] = f * (was_first / 2 if s else was_first) + (1 - f) * second[x, s]
    return HM, new_first, new_second


def graduated(P0, LTM, RM, f):
    """9.23-9.26 and 9.48-9.51."""
    XLTM = {x: f * (P0[x, 0] + P0[x, 1]) * nmsched(x) for x in range(65)}
    af = (LTM - sum(XLTM.values())) / 65
    aged = total(P0, 65)
    return {(x, s): (XLTM[x] + af) / 2 if x < 65 else RM * P0[x, s] / aged for x, s in CELLS}


def state_migration(P0, PAGE, HM, jpe, step):
    adr = total(P0, 65) / total(P0, 18, 64)  # 9.15
    dr = adr + total(P0, 0, 17) / total(P0, 18, 64)  # 9.16, 9.17
    if "MX" in step:
        NHM = sum(step["MX"]) - total(HM)  # 9.20
        RM = sum(step["PO65"]) - total(PAGE, 65)  # 9.21
    elif "MTARG" in step:
        NHM = step["MTARG"] - total(HM)  # 9.32
        RM = NHM / (1 + dr) * adr  # 9.33, 9.34
    else:
        POSTH = whole(S, {c: PAGE[c] + HM[c] for c in CELLS})  # 9.37
        JMAINT = jpe * EMPR[S] * labor_force(POSTH)  # 9.38-9.41
        LLTM = (sum(step["jobs"]) - JMAINT) / jpe  # 9.42, 9.43
        NHM, RM = LLTM * (1 + dr), LLTM * adr
    M = graduated(P0, NHM - RM, RM, step["f"])
    return {c: PAGE[c] + M[c] + HM[c] for c in CELLS}, RM


def county_totals(P0, PAGE, state_rm, jpe, alfa, step):
    if "MX" in step:
        RM = [step["PO65"][i] - total(PAGE[i], 65) for i in COUNTIES]  # 9.45
        return [step["MX"][i] - RM[i] for i in COUNTIES], RM  # 9.47
    LTM = []
    for i in COUNTIES:
        everyone = whole(i, PAGE[i])
        LF = labor_force(everyone, high=64) + alfa[i] * labor_force(everyone, low=65)  # 9.62, 9.63
        LLTM = (cjobs(step["jobs"])[i] - jpe[i] * EMPR[i] * LF) / jpe[i]  # 9.64-9.67
        LTM.append((1 + total(P0[i], 0, 17) / total(P0[i], 18, 64)) * LLTM)  # 9.68
    if state_rm > 0:
        RMO = state_rm / (3.5 - 1)  # 9.70
        return LTM, [-RMO, 0.0, RMO + state_rm]  # 9.71, 9.73
    # The state loses retirees, where 9.70 would reverse the flows: a quarter of the usual ones remain,
    # and all counties share the rest.
    aged = [total(PAGE[i], 65) for i in COUNTIES]
    flows = [rate * sum(aged) / 4 for rate in RETIREMENT_PATTERN]
    return LTM, [flows[i] + (state_rm - sum(flows)) * aged[i] / sum(aged) for i in COUNTIES]


def county_populations(P0, PAGE, state, LTM, RM, step):
    M = {i: graduated(P0[i], LTM[i], RM[i], step["f"]) for i in COUNTIES}
    young = {i: {c: PAGE[i][c] + M[i][c] for c in YOUNG} for i in COUNTIES}  # 9.52
    old = {i: {c: PAGE[i][c] + M[i][c] for c in OLD} for i in COUNTIES}
    published = [total(young[i]) for i in COUNTIES] if "MX" in step else None
    young = ipf(young, state, published)  # 9.53
    old = ipf(old, state, [total(old[i]) for i in COUNTIES])
    return {i: young[i] | old[i] for i in COUNTIES}


def work():
    """Every step's deaths, births, retirement migration, population and jobs per employed."""
    P0 = {i: {c: general_at_census(i, *c) for c in CELLS} for i in COUNTIES}
    P0[S] = {c: sum(P0[i][c] for i in COUNTIES) for c in CELLS}
    first = {c: hdr(*c) * P0[S][c] for c in CELLS}
    second = {(x, s): first.get((x - 1, s), 0) * (1, 0.5)[s] for x, s in CELLS}
    jpe, alfa, steps = postjpe(P0, LAUNCH_JOBS), None, []
    for step in STEPS:
        D, B, PAGE = natural_increase(P0, step)
        HM, first, second = hcalcp(PAGE[S], first, second, step["f"])
        state, state_rm = state_migration(P0[S], PAGE[S], HM, jpe[S], step)
        LTM, RM = county_totals(P0, PAGE, state_rm, jpe, alfa, step)
        P = {S: state, **county_populations(P0, PAGE, state, LTM, RM, step)}
        if "MX" in step and step["f"] == 1:  # 9.59, 9.60
            alfa = [labor_force(PAGE[i], low=65) / labor_force(P[i], low=65) for i in COUNTIES]
        P0, jpe = P, postjpe(P, step["jobs"])
        steps.append(
            {"D": D, "B": B, "P": {i: whole(i, P[i]) for i in P}, "RM": {S: state_rm, **dict(enumerate(RM))},
                 "HM": total(HM), "away": total(first) + total(second), "jpe": jpe, "alfa": alfa}
        )  # fmt: skip
    return steps
