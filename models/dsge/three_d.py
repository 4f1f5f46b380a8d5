"""The 3D model: Clerc et al. (2015), "Capital Regulation in a Macroeconomic Model with Three Layers of Default".

Suffixes: s savers, m mortgagors, e entrepreneurs, b bankers, H mortgage banks, F corporate banks. Stocks dated t are
chosen at t, and contract rates dated t are paid at t + 1. The goods market is left to clear by Walras's law.
"""
# ruff: noqa: C408  (name=value reads like a calibration table)

from models.dsge.solver.model import Model

_EQUATIONS = """
# A debtor's assets are scaled by a lognormal draw with mean one, and it fails if the draw is below w.
z = lambda w, sd: (log(w) + sd ** 2 / 2) / sd
fails = lambda w, sd: normcdf(z(w, sd))                             # F, the share that fails
failed_assets = lambda w, sd: normcdf(z(w, sd) - sd)                # G, their share of assets
gross = lambda w, sd: failed_assets(w, sd) + w * (1 - fails(w, sd)) # Gamma, the creditors' share
net = lambda w, sd: gross(w, sd) - mu * failed_assets(w, sd)        # N, the same after recovery costs
net_slope = lambda w, sd: 1 - fails(w, sd) - mu * normpdf(z(w, sd)) / sd

s_m = sigma_m * exp(risk_m)
s_e = sigma_e * exp(risk_e)
s_H = sigma_H * exp(risk_b)
s_F = sigma_F * exp(risk_b)
d_H = delta_H + wear
d_K = delta_K + wear
housing_weight = v * exp(taste)
M = beta_s * c_s[-1] / c_s
kept_H = 1 - gross(omega_H, s_H)
kept_F = 1 - gross(omega_F, s_F)
V_m = R_H * q_H[-1] * h_m[-1]
V_e = R_K * q_K[-1] * k[-1]
u_K = I_K / I_K[-1]
u_H = I_H / I_H[-1]
cost = lambda u: psi / 2 * (u - 1) ** 2

# Savers
w == varphi * c_s * l_s ** eta
1 == M[+1] * R_D * (1 - gamma * PD[+1])
q_H / c_s == beta_s * (housing_weight[+1] / h_s + (1 - d_H[+1]) * q_H[+1] / c_s[+1])
profits = (q_K - 1 - cost(u_K)) * I_K + (q_H - 1 - cost(u_H)) * I_H
c_s + q_H * (h_s - (1 - d_H) * h_s[-1]) + d == (
    w * l_s + R_D[-1] * (1 - gamma * PD) * d[-1] - a_s * T + chi_e * W_e + chi_b * W_b + profits)

# Mortgagors, with leverage x_m; xi_m is the multiplier on the bank's willingness to lend
w == varphi * c_m * l_m ** eta
R_H == (1 - d_H) * q_H / q_H[-1]
omega_m == x_m[-1] / R_H
c_m + q_H * h_m == w * l_m + b_m + (1 - gross(omega_m, s_m)) * V_m - a_m * T
1 / c_m == xi_m * rho * phi_H
beta_m * (1 - fails(omega_m[+1], s_m[+1])) / c_m[+1] == xi_m * kept_H[+1] * net_slope(omega_m[+1], s_m[+1])
1 / c_m == beta_m * housing_weight[+1] / (q_H * h_m) + R_H[+1] * (
    beta_m * (1 - gross(omega_m[+1], s_m[+1])) / c_m[+1] + xi_m * kept_H[+1] * net(omega_m[+1], s_m[+1]))

# Entrepreneurs, with leverage x_e
R_K == (alpha * y / k[-1] + (1 - d_K) * q_K) / q_K[-1]
omega_e == x_e[-1] / R_K
W_e == (1 - gross(omega_e, s_e)) * V_e - (1 - a_s - a_m) * T
b_e == q_K * k - (1 - chi_e) * W_e
1 - fails(omega_e[+1], s_e[+1]) == xi_e * kept_F[+1] * net_slope(omega_e[+1], s_e[+1])
R_K[+1] * (1 - gross(omega_e[+1], s_e[+1]) + xi_e * kept_F[+1] * net(omega_e[+1], s_e[+1])) == xi_e * rho * phi_F

# Banks: returns on loans, failure thresholds, returns on equity, and the markets for equity and deposits
loans_H * b_m[-1] == net(omega_m, s_m) * V_m
loans_F * b_e[-1] == net(omega_e, s_e) * V_e
omega_H == (1 - phi_H[-1]) * R_D[-1] / loans_H
omega_F == (1 - phi_F[-1]) * R_D[-1] / loans_F
rho * phi_H == kept_H[+1] * loans_H[+1]
rho * phi_F == kept_F[+1] * loans_F[+1]
W_b == kept_H * loans_H * b_m[-1] + kept_F * loans_F * b_e[-1]
(1 - chi_b) * W_b == phi_H * b_m + phi_F * b_e
d == (1 - phi_H) * b_m + (1 - phi_F) * b_e

# Deposit insurance: the share of deposits in failed banks, and the insurer's loss
PD * d[-1] == (1 - phi_H[-1]) * b_m[-1] * fails(omega_H, s_H) + (1 - phi_F[-1]) * b_e[-1] * fails(omega_F, s_F)
T == (omega_H - net(omega_H, s_H)) * loans_H * b_m[-1] + (omega_F - net(omega_F, s_F)) * loans_F * b_e[-1]

# Capital requirements. Each answers to the bank's own loans, without which the model is unstable. The buffer, in
# points of risk-weighted assets, follows the Banque de France's A.1.6 or is `decided` by discretion.
B = b_m + b_e
credit_gap == 100 * log(B / (y + y[-1] + y[-2] + y[-3]) / steady(B / (4 * y)))
decided == rho_decided * decided[-1] + e_buffer
buffer == phi_nu * credit_gap + decided
phi_H == mortgage_weight * (requirement + buffer / 100) + phi_own * log(b_m / steady(b_m))
phi_F == requirement + buffer / 100 + phi_own * log(b_e / steady(b_e))

# Production of goods, capital and housing
y == exp(a) * k[-1] ** alpha * (l_s + l_m) ** (1 - alpha)
w == (1 - alpha) * y / (l_s + l_m)
k == (1 - d_K) * k[-1] + I_K
h_s + h_m == (1 - d_H) * (h_s[-1] + h_m[-1]) + I_H
q_K == 1 + cost(u_K) + psi * u_K * (u_K - 1) - M[+1] * psi * u_K[+1] ** 2 * (u_K[+1] - 1)
q_H == 1 + cost(u_H) + psi * u_H * (u_H - 1) - M[+1] * psi * u_H[+1] ** 2 * (u_H[+1] - 1)

# Disturbances
a == rho_a * a[-1] + e_technology
wear == rho_shocks * wear[-1] + e_depreciation
taste == rho_taste * taste[-1] + e_housing
risk_m == rho_risk * risk_m[-1] + e_mortgage_risk
risk_e == rho_risk * risk_e[-1] + e_firm_risk
risk_b == rho_shocks * risk_b[-1] + e_bank_risk

# Reported: flow utilities, default rates in annual per cent, and what is left over in the goods market
U_s == log(c_s) + housing_weight * log(h_s[-1]) - varphi * l_s ** (1 + eta) / (1 + eta)
U_m == log(c_m) + housing_weight * log(h_m[-1]) - varphi * l_m ** (1 + eta) / (1 + eta)
default_m == 400 * fails(omega_m, s_m)
default_e == 400 * fails(omega_e, s_e)
default_H == 400 * fails(omega_H, s_H)
default_F == 400 * fails(omega_F, s_F)
bank_default == 400 * PD
gdp == c_s + c_m + I_K + I_H                                        # the article's equation 39
unsold == y - gdp - cost(u_K) * I_K - cost(u_H) * I_H - gamma * PD * R_D[-1] * d[-1] - mu * (
    failed_assets(omega_m, s_m) * V_m + failed_assets(omega_e, s_e) * V_e
    + failed_assets(omega_H, s_H) * loans_H * b_m[-1] + failed_assets(omega_F, s_F) * loans_F * b_e[-1])

# Observed and reported, in per cent or percentage points from the steady state; growth is over a year
output == 100 * log(gdp / steady(gdp))
credit == 100 * log(B / steady(B))
house_prices == 100 * log(q_H)
growth == 100 * log(gdp / gdp[-4])
"""

_ZERO_OR_UNSIGNED = (
    "a wear taste risk_m risk_e risk_b decided buffer credit_gap unsold output credit house_prices growth "
    "U_s U_m default_m default_e default_H default_F bank_default"
)

THREE_D = Model(
    "The 3D model",
    _EQUATIONS,
    variables={
        **dict(c_s=1.66, h_s=27.6, l_s=0.83, d=35, c_m=1.55, h_m=19, l_m=1.17, b_m=14.6, x_m=0.772, xi_m=15.5),
        **dict(k=31.2, b_e=22.8, x_e=0.74, xi_e=12.5, W_e=8.7, W_b=2.5, y=4.56, gdp=4.45, w=1.6, I_K=0.78, I_H=0.47),
        **dict(omega_m=0.779, omega_e=0.727, omega_H=0.9586, omega_F=0.9174, PD=0.005, T=0.055),
        **dict(R_D=1.0055, R_H=0.99, R_K=1.019, loans_H=1.007, loans_F=1.0084, rho=1.042),
        **dict(q_H=1, q_K=1, phi_H=0.04, phi_F=0.08),
        **dict.fromkeys(_ZERO_OR_UNSIGNED.split(), 0.0),
    },
    # The article sizes no shock: these are units for impulse responses.
    shocks={
        **dict(e_technology=0.01, e_depreciation=0.0, e_housing=0.0),
        **dict(e_mortgage_risk=0.01, e_firm_risk=0.01, e_bank_risk=0.01, e_buffer=0.0),
    },
    # The values that reproduce the article's figures. Its Table 1 has other values for eta, sigma_H, sigma_F and chi.
    parameters={
        **dict(beta_s=0.995, beta_m=0.98, v=0.25, varphi=1, eta=0.2, gamma=0.1, mu=0.3, a_s=1 / 3, a_m=1 / 3),
        **dict(sigma_m=0.08, sigma_e=0.12, sigma_H=0.01655, sigma_F=0.0331, chi_e=0.04, chi_b=0.04),
        **dict(alpha=0.3, delta_K=0.025, delta_H=0.01, psi=2, rho_a=0.9, rho_risk=0.9, rho_taste=0.9, rho_shocks=0.9),
        **dict(requirement=0.08, mortgage_weight=0.5, phi_own=0.1, phi_nu=0.0, rho_decided=0.0),
    },
)
