"""Central bank bond purchases in a small open economy: Vermeulen (2020), ERSA working paper 841, Appendix C.

Variables are per cent deviations from the steady state. Rates and inflation are quarterly.
"""
# ruff: noqa: C408  (name=value reads like a calibration table)

from models.dsge.solver.model import Model

_EQUATIONS = """
varpi = sigma * eta + (1 - upsilon) * (sigma * eta - 1)                                 # below A.15
sigma_v = sigma / (1 + upsilon * (varpi - 1))
kappa_v = (1 - theta) * (1 - theta * beta) / theta * (sigma_v + phi)                    # below A.24
Psi_1 = beta * kappa_L * phi_L                                                          # below 3.10, with Y = 1
Psi_2 = phi_L * (1 + beta * kappa_L)
D = B_CB / B_L                                                                          # 3.18
H = B_H / B_L
F = 1 - D - H

y == (y[+1] + upsilon * (varpi - 1) * (y_star[+1] - y_star)
      - (r - pi_H[+1]) / sigma_v - Psi_1 / sigma_v * (b_H - b))                         # (1) IS curve
r == alpha_r * r[-1] + (1 - alpha_r) * (phi_pi * pi + phi_y * y) + e_policy             # (2) Taylor rule
pi_H == beta * pi_H[+1] + kappa_v * y                                                   # (3) Phillips curve
r_L == r + r[+1] + Psi_2 * (b_H - b)                                                    # (4) term structure
b_L == phi_BL * b_L[-1] + e_bond_supply                                                 # (5) long bond supply
t == (psi_1 * B * (b[-1] - p) + beta * psi_2 * B_L * (b_L[-1] - r - p)) / T             # (6) tax rule
b_CB == d + b_L                                                                         # (7) central bank's bonds
d == phi_D * d[-1] + e_purchases                                                        # (8) asset purchases
H * b_H == b_L - D * b_CB - F * b_L                # (9) households' bonds; other investors keep their share (3.3.2)
b == (b[-1] / beta + (1 - (1 + D) * B_L / B) * r + (1 - beta * D) * B_L / B * r_L
      + (1 - D) * B_L / B * b_L[-1] + (beta * D - 1) * B_L / B * b_L
      + D * B_L / B * (beta * d - d[-1])
      - M / (beta * B) * (m - m[-1]) - T / (beta * B) * (p + t))                        # (10) short bonds
y == z + n                                                                              # (11) production
z == rho_z * z[-1] + e_technology                                                       # (12) technology
w - p == phi * n + sigma * c                                                            # (13) wages
y == (1 - upsilon) * c + upsilon * eta * (2 - upsilon) * s + upsilon * y_star           # (14) resources
m - p == (sigma * c - beta * (sigma * c[+1] + pi[+1])) / (delta * (1 - beta))           # (15) money demand
p == p_H + upsilon * s                                                                  # (16) consumer prices
pi == pi_H + upsilon * (s - s[-1])                                                      # (17) their inflation
p_H == pi_H + p_H[-1]                                                                   # (18) home prices
y_star == phi_y_star * y_star[-1] + e_world_output                                      # (19) world output
s == sigma_v * (y - y_star)                                                             # (20) terms of trade
e == s - (p_star - p_H)                                                                 # (21) nominal exchange rate
q == (1 - upsilon) * s                                                                  # (22) real exchange rate
p_star == phi_p_star * p_star[-1] + e_world_prices                                      # (23) world prices
"""

_VARIABLES = "y r pi_H r_L b_L t b_CB d b_H b n z w c m p pi p_H y_star s e q p_star"

VERMEULEN = Model(
    "Vermeulen's model",
    _EQUATIONS,
    variables=dict.fromkeys(_VARIABLES.split(), 0.0),
    # Section 5.1 raises the central bank's holding by 600%. The paper sizes no other shock.
    shocks={
        "e_purchases": 600.0,
        "e_policy": 1.0,
        "e_bond_supply": 1.0,
        "e_technology": 1.0,
        "e_world_output": 1.0,
        "e_world_prices": 1.0,
    },
    parameters={
        # Table 2
        **dict(beta=0.99, sigma=1.026, upsilon=0.2, eta=0.591, phi=3, delta=7, theta=0.75),
        **dict(psi_1=0.3, psi_2=0.3, phi_pi=1.11, phi_y=0.27, alpha_r=0.73, phi_L=0.01, phi_D=0.83),
        # Table 3, as shares of annual GDP
        **dict(B=0.176, B_L=0.446, B_H=0.289, B_CB=0.001, kappa_L=1.645, T=0.252, M=0.176),
        # Not in the paper, and without effect on the response to purchases
        **dict(phi_BL=0.9, rho_z=0.9, phi_y_star=0.9, phi_p_star=0.9),
    },
)
