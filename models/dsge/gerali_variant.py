"""The Banque de France's variant of Gerali et al., with housing production and a buffer rule (its Annex 2).

Numbers such as A.2.8 are the paper's equations; first-order conditions stand under the problem that they solve.
Suffixes: P patient households, I impatient households, E entrepreneurs. Rates are net and quarterly.
"""
# ruff: noqa: C408  (name=value reads like a calibration table)

import math

from models.dsge.solver.model import Model
from models.dsge.solver.priors import Prior

_EQUATIONS = """
M_P = beta_P * lam_P / lam_P[-1]
M_I = beta_I * lam_I / lam_I[-1]
M_E = beta_E * lam_E / lam_E[-1]
h = h_P + h_I
price_index = pi[-1] ** iota_p * pi_bar ** (1 - iota_p)

# Patient households (A.2.7)
lam_P * (c_P - a_P * c_P[-1]) == (1 - a_P) * exp(z)
q_h == j * exp(eps_h) / (h_P * lam_P) + M_P[+1] * (1 - delta_h) * q_h[+1]
1 == M_P[+1] * (1 + r_d) / pi[+1]
J_R = y * (1 - 1 / x - kappa_p / 2 * (pi - price_index) ** 2)                                       # A.2.30
J_h = q_h * (h - (1 - delta_h) * h[-1]) - i_h                                                       # A.2.33
c_P + q_h * (h_P - (1 - delta_h) * h_P[-1]) + d == w_P * l_P + (1 + r_d[-1]) / pi * d[-1] + J_R + J_h   # A.2.8

# Impatient households (A.2.9); s_I is the multiplier on A.2.10, in goods
lam_I * (c_I - a_I * c_I[-1]) == (1 - a_I) * exp(z)
q_h == j * exp(eps_h) / (h_I * lam_I) + (M_I[+1] + s_I * m_I * pi[+1]) * (1 - delta_h) * q_h[+1]
1 == (s_I + M_I[+1] / pi[+1]) * (1 + r_bI)
(1 + r_bI) * b_I == m_I * pi[+1] * q_h[+1] * (1 - delta_h) * h_I                                    # A.2.10
c_I + q_h * h_I + (1 + r_bI[-1]) / pi * b_I[-1] == w_I * l_I + b_I + q_h * (1 - delta_h) * h_I[-1]  # A.2.11

# Entrepreneurs (A.2.12), whose marginal utility is scaled as the households' is
lam_E * (c_E - a_E * c_E[-1]) == 1 - a_E
q_k == (M_E[+1] + s_E * m_E * pi[+1]) * (1 - delta_k) * q_k[+1] + M_E[+1] * alpha * y[+1] / (x[+1] * k)
1 == (s_E + M_E[+1] / pi[+1]) * (1 + r_bE)
w_P == mu * (1 - alpha) * y / (x * l_P)
w_I == (1 - mu) * (1 - alpha) * y / (x * l_I)
J_k = q_k * (k - (1 - delta_k) * k[-1]) - i_k                                                       # A.2.31
c_E + w_P * l_P + w_I * l_I + (1 + r_bE[-1]) / pi * b_E[-1] + q_k * k == (
    y / x + b_E + q_k * (1 - delta_k) * k[-1] + J_k)                                                # A.2.13
y == exp(a) * k[-1] ** alpha * (l_P ** mu * l_I ** (1 - mu)) ** (1 - alpha)                         # A.2.14, A.2.15
(1 + r_bE) * b_E == m_E * pi[+1] * q_k[+1] * (1 - delta_k) * k                                      # A.2.16

# Banks
B == b_I + b_E
B == d + k_b                                                                                        # A.2.18
k_b * pi == (1 - delta_b) * k_b[-1] * exp(-eps_k) + J_b[-1]                                         # A.2.19
R_b == r - kappa_kb * (k_b / B - nu) * (k_b / B) ** 2                                               # A.2.21
# Retail rates, A.2.23 and A.2.25. A markup mk stands for the elasticity mk / (mk - 1).
pull = lambda markup, cost, rate: 1 + markup / (markup - 1) * (cost / rate - 1)
inertia = lambda change, later, volume: (change - 1) * change - M_P[+1] * (later - 1) * later ** 2 * volume
pull(mk_bI * exp(eps_bI), R_b, r_bI) == kappa_bI * inertia(r_bI / r_bI[-1], r_bI[+1] / r_bI, b_I[+1] / b_I)
pull(mk_bE * exp(eps_bE), R_b, r_bE) == kappa_bE * inertia(r_bE / r_bE[-1], r_bE[+1] / r_bE, b_E[+1] / b_E)
-pull(mk_d * exp(eps_d), r, r_d) == kappa_d * inertia(r_d / r_d[-1], r_d[+1] / r_d, d[+1] / d)
bank_costs = (kappa_kb * (k_b / B - nu) ** 2 * k_b + kappa_d * (r_d / r_d[-1] - 1) ** 2 * r_d * d
              + kappa_bI * (r_bI / r_bI[-1] - 1) ** 2 * r_bI * b_I
              + kappa_bE * (r_bE / r_bE[-1] - 1) ** 2 * r_bE * b_E) / 2
J_b == r_bI * b_I + r_bE * b_E - r_d * d - bank_costs

# GDP is final spending, as in the original: y also pays for banks' losses and running costs.
gdp == c_P + c_I + c_E + i_k + i_h

# Central bank (A.2.26)
r_bar = (pi_bar / beta_P - 1) / mk_d
(1 + r) / (1 + r_bar) == (((1 + r[-1]) / (1 + r_bar)) ** phi_r
    * ((pi / pi_bar) ** phi_pi * (gdp / gdp[-1]) ** phi_y) ** (1 - phi_r) * exp(e_policy))

# Unions (A.2.29) and retailers (from A.2.30)
wage_index = pi[-1] ** iota_w * pi_bar ** (1 - iota_w)
pi_wP = w_P / w_P[-1] * pi
pi_wI = w_I / w_I[-1] * pi
kappa_w * (pi_wP - wage_index) * pi_wP == (M_P[+1] * kappa_w * (pi_wP[+1] - wage_index[+1]) * pi_wP[+1] ** 2 / pi[+1]
    + (1 - eps_l) * l_P + eps_l * l_P ** (1 + phi) / (w_P * lam_P))
kappa_w * (pi_wI - wage_index) * pi_wI == (M_I[+1] * kappa_w * (pi_wI[+1] - wage_index[+1]) * pi_wI[+1] ** 2 / pi[+1]
    + (1 - eps_l) * l_I + eps_l * l_I ** (1 + phi) / (w_I * lam_I))
kappa_p * (pi - price_index) * pi == (M_P[+1] * kappa_p * (pi[+1] - price_index[+1]) * pi[+1] * y[+1] / y
    + 1 - eps_y + eps_y / x)

# Producers of capital (A.2.31, A.2.32) and of housing (A.2.33, A.2.34)
g_k = exp(eps_ik) * i_k / i_k[-1]
g_h = exp(eps_ih) * i_h / i_h[-1]
k == (1 - delta_k) * k[-1] + (1 - kappa_ik / 2 * (g_k - 1) ** 2) * i_k
h == (1 - delta_h) * h[-1] + (1 - kappa_ih / 2 * (g_h - 1) ** 2) * i_h
1 == (q_k * (1 - kappa_ik * (g_k - 1) * (3 * g_k - 1) / 2)
      + M_E[+1] * q_k[+1] * kappa_ik * (g_k[+1] - 1) * g_k[+1] * i_k[+1] / i_k)
1 == (q_h * (1 - kappa_ih * (g_h - 1) * (3 * g_h - 1) / 2)
      + M_P[+1] * q_h[+1] * kappa_ih * (g_h[+1] - 1) * g_h[+1] * i_h[+1] / i_h)

# The capital target (A.2.35). `decided` is a buffer set by discretion, in percentage points.
credit_to_gdp = B / (gdp + gdp[-1] + gdp[-2] + gdp[-3])
credit_gap == 100 * (credit_to_gdp - steady(credit_to_gdp))
decided == rho_decided * decided[-1] + e_buffer
buffer == phi_nu * credit_gap + decided
nu == nu_bar + buffer / 100 + eps_nu

# Disturbances
z == rho_z * z[-1] + e_consumption
a == rho_a * a[-1] + e_technology
eps_h == rho_h * eps_h[-1] + e_housing
eps_d == rho_d * eps_d[-1] + e_deposit_markdown
eps_bI == rho_bI * eps_bI[-1] + e_household_markup
eps_bE == rho_bE * eps_bE[-1] + e_firm_markup
eps_k == rho_k * eps_k[-1] + e_bank_capital
eps_ik == rho_ik * eps_ik[-1] + e_investment
eps_ih == rho_ih * eps_ih[-1] + e_housing_investment
eps_nu == rho_nu * eps_nu[-1] + e_capital_target

# What is observed and reported, in per cent or percentage points from the steady state; growth is over a year
output == 100 * log(gdp / steady(gdp))
credit == 100 * log(B / steady(B))
house_prices == 100 * log(q_h)
growth == 100 * log(gdp / gdp[-4])
house_price_growth == 100 * log(q_h / q_h[-4])
inflation == 100 * log(pi * pi[-1] * pi[-2] * pi[-3] / pi_bar ** 4)
policy_rate == 400 * (r - r_bar)
household_rate == 400 * (r_bI - steady(r_bI))
firm_rate == 400 * (r_bE - steady(r_bE))
deposit_rate == 400 * (r_d - steady(r_d))
capital_ratio == 100 * (k_b / B - steady(k_b / B))
"""

_ZERO_IN_STEADY_STATE = (
    "z a eps_h eps_d eps_bI eps_bE eps_k eps_ik eps_ih eps_nu decided buffer credit_gap output credit house_prices "
    "growth house_price_growth inflation policy_rate household_rate firm_rate deposit_rate capital_ratio"
)

GERALI_VARIANT = Model(
    "The Gerali variant",
    _EQUATIONS,
    variables={
        **dict(c_P=0.8, lam_P=1.25, h_P=10, d=1.8, l_P=0.8, w_P=0.85, c_I=0.13, lam_I=7.5, h_I=1, b_I=0.7, l_I=1),
        **dict(w_I=0.17, s_I=0.009, c_E=0.13, lam_E=7.7, k=6, b_E=1.3, s_E=0.011, y=1.37, x=1.2, i_k=0.15, i_h=0.11),
        **dict(gdp=1.35, q_h=1, q_k=1, pi=1, B=2, k_b=0.28, J_b=0.021, nu=0.136),
        **dict(r=0.0092, R_b=0.0092, r_d=0.0057, r_bI=0.0165, r_bE=0.0143),
        **dict.fromkeys(_ZERO_IN_STEADY_STATE.split(), 0.0),
    },
    # Table 12, posterior mode
    shocks={
        **dict(e_consumption=0.045, e_technology=0.0119, e_housing=0.8537, e_deposit_markdown=0.1054),
        **dict(e_household_markup=0.1007, e_firm_markup=0.0093, e_bank_capital=0.0144, e_investment=0.0256),
        **dict(e_housing_investment=2.0552, e_capital_target=0.0083, e_policy=0.0014, e_buffer=0.0),
    },
    parameters={
        # Table 11
        **dict(beta_P=0.9943, beta_I=0.975, beta_E=0.975, phi=1, a_P=0.9, a_I=0.9, a_E=0.9, j=0.2, m_I=0.7, m_E=0.23),
        **dict(mu=0.8, alpha=0.25, delta_k=0.025, delta_h=0.01, delta_b=0.076, nu_bar=0.136, pi_bar=1),
        **dict(eps_y=6, eps_l=5, mk_bI=1.79, mk_bE=1.55, mk_d=0.62),
        # Table 12, posterior mode
        **dict(kappa_p=48.6528, kappa_w=34.2868, kappa_ik=7.949, kappa_ih=2.164, kappa_d=0.6357, kappa_bE=4.1129),
        **dict(kappa_bI=3.2689, kappa_kb=9.1223, phi_pi=2.1951, phi_y=0.626, phi_r=0.8461, iota_p=0.0323),
        **dict(iota_w=0.2795, rho_z=0.7583, rho_a=0.9286, rho_h=0.4237, rho_d=0.759, rho_bI=0.4949, rho_bE=0.7766),
        **dict(rho_k=0.6605, rho_ik=0.7872, rho_ih=0.9989, rho_nu=0.8868),
        # Policy experiments: the rule's slope, and 1 for a decision that is believed to be permanent
        **dict(phi_nu=0.0, rho_decided=0.0),
    },
)

# Table 12
PRIORS = {
    "kappa_p": Prior("gamma", 50, 10),
    "kappa_w": Prior("gamma", 25, 10),
    **dict.fromkeys(["kappa_ik", "kappa_ih"], Prior("gamma", 5, 3)),
    **dict.fromkeys(["kappa_d", "kappa_bE", "kappa_bI"], Prior("gamma", 5, 2)),
    "kappa_kb": Prior("gamma", 15, 3),
    "phi_pi": Prior("gamma", 2, 0.1),
    "phi_y": Prior("normal", 0, 0.225),
    "phi_r": Prior("beta", 0.5, 0.15),
    **dict.fromkeys(["iota_p", "iota_w"], Prior("beta", 0.5, 0.225)),
    **{f"rho_{name}": Prior("beta", 0.5, 0.15) for name in ("z", "a", "h", "d", "bI", "bE", "k", "ik", "ih", "nu")},
    **{f"sd_{shock}": Prior("inverse_gamma", 0.03, math.inf) for shock in GERALI_VARIANT.shocks if shock != "e_buffer"},
}
