"""Gerali, Neri, Sessa and Signoretti (2010), "Credit and Banking in a DSGE Model of the Euro Area", JMCB 42(s1).

Timing and posterior medians are those of the Macroeconomic Model Data Base's EA_GNSS10. Suffixes: P patient
households, I impatient households, E entrepreneurs. Interest rates are net and quarterly; inflation is gross.
"""
# ruff: noqa: C408  (name=value reads like a calibration table)

from models.dsge.solver.model import Model

_EQUATIONS = """
# Patient households
lam_P == (1 - habit) * z / (c_P - habit * c_P[-1])
lam_P * q_h == j * eps_h / h_P + beta_P * lam_P[+1] * q_h[+1]
lam_P == beta_P * lam_P[+1] * (1 + r_d) / pi[+1]
c_P + q_h * (h_P - h_P[-1]) + d == w_P * l_P + (1 + r_d[-1]) * d[-1] / pi + J_R

# Impatient households; s_I is the multiplier on their borrowing limit
lam_I == (1 - habit) * z / (c_I - habit * c_I[-1])
lam_I * q_h == j * eps_h / h_I + beta_I * lam_I[+1] * q_h[+1] + s_I * m_I * q_h[+1] * pi[+1]
lam_I == (1 + r_bH) * (s_I + beta_I * lam_I[+1] / pi[+1])
c_I + q_h * (h_I - h_I[-1]) + (1 + r_bH[-1]) * b_I[-1] / pi == w_I * l_I + b_I
(1 + r_bH) * b_I == m_I * q_h[+1] * h_I * pi[+1]
h_P + h_I == 1

# Entrepreneurs. Using capital at the rate u costs psi(u); xi_1 makes u one in the steady state.
r_bar = (1 / beta_P - 1) / mk_d_bar
xi_1 = (1 / beta_E - (1 - delta)
        - m_E_bar * (1 - delta) * (1 / (beta_E * (1 + mk_bE_bar * r_bar)) - 1))
psi = xi_1 * (u - 1) + xi_ratio * xi_1 / 2 * (u - 1) ** 2
lam_E == (1 - habit) / (c_E - habit * c_E[-1])
lam_E * q_k == (s_E * m_E * q_k[+1] * pi[+1] * (1 - delta)
                + beta_E * lam_E[+1] * (q_k[+1] * (1 - delta) + r_k[+1] * u[+1] - psi[+1]))
lam_E == (1 + r_bE) * (s_E + beta_E * lam_E[+1] / pi[+1])
c_E + (1 + r_bE[-1]) * b_E[-1] / pi + w_P * l_P + w_I * l_I + q_k * k + psi * k[-1] == (
    y / x + b_E + q_k * (1 - delta) * k[-1])
(1 + r_bE) * b_E == m_E * q_k[+1] * pi[+1] * (1 - delta) * k
y == a * (u * k[-1]) ** alpha * (l_P ** mu * l_I ** (1 - mu)) ** (1 - alpha)
w_P * l_P == mu * (1 - alpha) * y / x
w_I * l_I == (1 - mu) * (1 - alpha) * y / x
r_k * u * k[-1] == alpha * y / x
r_k == xi_1 * (1 + xi_ratio * (u - 1))

# Capital goods producers
g = eps_qk * i / i[-1]
k == (1 - delta) * k[-1] + (1 - kappa_i / 2 * (g - 1) ** 2) * i
1 == (q_k * (1 - kappa_i / 2 * (g - 1) ** 2 - kappa_i * (g - 1) * g)
      + beta_E * lam_E[+1] / lam_E * q_k[+1] * kappa_i * (g[+1] - 1) * g[+1] * i[+1] / i)

# Banks: the wholesale branch, capital, the three retail rates, and profits
M = beta_P * lam_P / lam_P[-1]
B = b_I + b_E
B == d + K_b
R_b == r - kappa_Kb * (K_b / B - nu) * (K_b / B) ** 2
K_b * pi == (1 - delta_b) * K_b[-1] / eps_Kb + J_b[-1]
g_d = r_d / r_d[-1]
g_H = r_bH / r_bH[-1]
g_E = r_bE / r_bE[-1]
(1 - mk_d * r / r_d) / (mk_d - 1) == kappa_d * ((g_d - 1) * g_d - M[+1] * (g_d[+1] - 1) * g_d[+1] ** 2 * d[+1] / d)
(mk_bH * R_b / r_bH - 1) / (mk_bH - 1) == kappa_bH * (
    (g_H - 1) * g_H - M[+1] * (g_H[+1] - 1) * g_H[+1] ** 2 * b_I[+1] / b_I)
(mk_bE * R_b / r_bE - 1) / (mk_bE - 1) == kappa_bE * (
    (g_E - 1) * g_E - M[+1] * (g_E[+1] - 1) * g_E[+1] ** 2 * b_E[+1] / b_E)
J_b == (r_bH * b_I * (1 - kappa_bH / 2 * (g_H - 1) ** 2) + r_bE * b_E * (1 - kappa_bE / 2 * (g_E - 1) ** 2)
        - r_d * d * (1 + kappa_d / 2 * (g_d - 1) ** 2) - kappa_Kb / 2 * (K_b / B - nu) ** 2 * K_b)

# Retailers and unions: prices and wages are costly to move away from their index
price_surprise = pi - pi[-1] ** iota_p
J_R == y * (1 - 1 / x - kappa_p / 2 * price_surprise ** 2)
1 - eps_y + eps_y / x == kappa_p * (price_surprise * pi - M[+1] * price_surprise[+1] * pi[+1] * y[+1] / y)
pi_wP == w_P / w_P[-1] * pi
pi_wI == w_I / w_I[-1] * pi
(1 - eps_l) * l_P + eps_l * l_P ** (1 + phi) / (w_P * lam_P) == kappa_w * (
    (pi_wP - pi[-1] ** iota_w) * pi_wP - M[+1] * (pi_wP[+1] - pi ** iota_w) * pi_wP[+1] ** 2 / pi[+1])
(1 - eps_l) * l_I + eps_l * l_I ** (1 + phi) / (w_I * lam_I) == kappa_w * (
    (pi_wI - pi[-1] ** iota_w) * pi_wI
    - beta_I * lam_I[+1] / lam_I * (pi_wI[+1] - pi ** iota_w) * pi_wI[+1] ** 2 / pi[+1])

# Aggregates, and monetary policy with stable prices as its target
c == c_P + c_I + c_E
gdp == c + k - (1 - delta) * k[-1]
1 + r == ((1 + r_bar) ** (1 - phi_R) * (1 + r[-1]) ** phi_R
          * (pi ** phi_pi * (gdp / gdp[-1]) ** phi_y) ** (1 - phi_R) * (1 + e_policy))

# Disturbances
z - 1 == rho_z * (z[-1] - 1) + e_consumption
a - 1 == rho_a * (a[-1] - 1) + e_technology
eps_h - 1 == rho_h * (eps_h[-1] - 1) - e_housing
m_I - m_I_bar == rho_mI * (m_I[-1] - m_I_bar) + e_household_ltv
m_E - m_E_bar == rho_mE * (m_E[-1] - m_E_bar) + e_firm_ltv
mk_d - mk_d_bar == rho_d * (mk_d[-1] - mk_d_bar) + e_deposit_markdown
mk_bH - mk_bH_bar == rho_bH * (mk_bH[-1] - mk_bH_bar) + e_household_markup
mk_bE - mk_bE_bar == rho_bE * (mk_bE[-1] - mk_bE_bar) + e_firm_markup
eps_qk - 1 == rho_qk * (eps_qk[-1] - 1) + e_investment
eps_y - eps_y_bar == rho_y * (eps_y[-1] - eps_y_bar) + e_goods_elasticity
eps_l - eps_l_bar == rho_l * (eps_l[-1] - eps_l_bar) + e_labour_elasticity
eps_Kb - 1 == rho_Kb * (eps_Kb[-1] - 1) + e_bank_capital
"""

GERALI = Model(
    "Gerali et al.'s model",
    _EQUATIONS,
    variables={
        **dict(c_P=0.9, lam_P=1.1, h_P=0.95, d=2.8, l_P=0.77, w_P=0.86, J_R=0.22),
        **dict(c_I=0.15, lam_I=6.8, h_I=0.05, b_I=1.2, l_I=0.94, w_I=0.17, s_I=0.07),
        **dict(c_E=0.1, lam_E=10, k=5.8, b_E=2, s_E=0.11, y=1.3, r_k=0.047, i=0.15, x=1.2, q_h=33, c=1.1, gdp=1.3),
        **dict(r=0.0097, R_b=0.0097, r_d=0.0057, r_bH=0.015, r_bE=0.015, K_b=0.28, J_b=0.03),
        **dict(m_I=0.7, m_E=0.35, mk_d=0.6, mk_bH=1.5, mk_bE=1.5, eps_y=6, eps_l=5),
        **dict(u=1, q_k=1, pi=1, pi_wP=1, pi_wI=1, z=1, a=1, eps_h=1, eps_qk=1, eps_Kb=1),
    },
    shocks={
        **dict(e_consumption=0.0144, e_technology=0.0062, e_housing=0.0658, e_investment=0.0128, e_policy=0.0018),
        **dict(e_household_ltv=0.0023, e_firm_ltv=0.0034, e_bank_capital=0.05),
        **dict(e_deposit_markdown=0.0488, e_household_markup=0.0051, e_firm_markup=0.1454),
        **dict(e_goods_elasticity=1.0099, e_labour_elasticity=0.3721),
    },
    parameters={
        # Calibrated
        **dict(beta_P=0.9943, beta_I=0.975, beta_E=0.975, j=0.2, phi=1, mu=0.8, alpha=0.25, delta=0.025, xi_ratio=0.1),
        **dict(m_I_bar=0.7, m_E_bar=0.35, eps_y_bar=6, eps_l_bar=5, nu=0.09, delta_b=0.1048766),
        **dict(mk_d_bar=1.46025 / 2.46025, mk_bH_bar=2.932806 / 1.932806, mk_bE_bar=2.932806 / 1.932806),
        # Posterior medians
        **dict(kappa_p=28.650, kappa_w=99.898, kappa_i=10.182, kappa_d=3.503, kappa_bE=9.364, kappa_bH=10.087),
        **dict(kappa_Kb=11.068, phi_pi=1.9816, phi_R=0.7686, phi_y=0.3459, iota_p=0.1605, iota_w=0.2757, habit=0.856),
        **dict(rho_z=0.3935, rho_a=0.939, rho_h=0.9212, rho_mI=0.9286, rho_mE=0.8939, rho_d=0.838, rho_bH=0.8195),
        **dict(rho_bE=0.8343, rho_qk=0.5475, rho_y=0.3047, rho_l=0.6399, rho_Kb=0.813),
    },
)
