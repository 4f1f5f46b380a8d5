"""Whether each of many VARs is stable, without computing any root.

A VAR is stable when p(z) = det(I − A₁z − … − Aₚzᵖ) has no zero on or inside the unit circle. We evaluate p round the
circle, recover its coefficients by a Fourier sum, and apply the Schur–Cohn test. Every step is the same arithmetic for
every VAR, so it runs across them in vector registers, which an eigenvalue routine cannot do.
"""

import cmath
import math

import numpy as np
from numba import njit

_kernel = njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")


@_kernel
def are_stable(coefficients: np.ndarray) -> np.ndarray:
    """One answer for each draw of `coefficients`, which is indexed by regressor, equation and draw."""
    degree, size, draws = coefficients.shape[0] - 1, coefficients.shape[1], coefficients.shape[2]
    points = degree // 2 + 1  # on the upper half of the circle; the lower half holds their conjugates
    real, imaginary = np.empty((size, size, draws)), np.empty((size, size, draws))
    polynomial = np.zeros((degree + 1, draws))
    for point in range(points):
        z = cmath.exp(1j * math.pi * (point + 0.5) / points)
        _evaluate(coefficients, z, real, imaginary)
        value_real, value_imaginary = _determinant(real, imaginary)
        weight = 1 / points + 0j
        for power in range(1, degree + 1):
            weight *= z
            for draw in range(draws):
                polynomial[power, draw] += weight.real * value_real[draw] + weight.imag * value_imaginary[draw]
    return _schur_cohn(polynomial)


@_kernel
def _evaluate(coefficients: np.ndarray, z: complex, real: np.ndarray, imaginary: np.ndarray) -> None:
    """The transpose of I − A₁z − … − Aₚzᵖ."""
    size, draws = real.shape[1], real.shape[2]
    real.fill(0.0)
    imaginary.fill(0.0)
    for variable in range(size):
        real[variable, variable].fill(1.0)
    flat_real, flat_imaginary = real.reshape(-1), imaginary.reshape(-1)
    by_lag = coefficients[1:].reshape(-1, size * size * draws)
    power = 1 + 0j
    for lag in range(len(by_lag)):
        power *= z
        for place in range(len(flat_real)):
            flat_real[place] -= power.real * by_lag[lag, place]
            flat_imaginary[place] -= power.imag * by_lag[lag, place]


@_kernel
def _determinant(real: np.ndarray, imaginary: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gaussian elimination in place. Pivoting would differ by draw, and a pivot of random draws is never zero."""
    size, draws = real.shape[1], real.shape[2]
    product_real, product_imaginary = np.ones(draws), np.zeros(draws)
    ratio_real, ratio_imaginary, inverse_norm = np.empty(draws), np.empty(draws), np.empty(draws)
    for pivot in range(size):
        a, b = real[pivot, pivot], imaginary[pivot, pivot]
        for draw in range(draws):
            c, d = product_real[draw], product_imaginary[draw]
            product_real[draw], product_imaginary[draw] = a[draw] * c - b[draw] * d, a[draw] * d + b[draw] * c
            inverse_norm[draw] = 1 / (a[draw] ** 2 + b[draw] ** 2)
        for row in range(pivot + 1, size):
            for draw in range(draws):
                c, d = real[row, pivot, draw], imaginary[row, pivot, draw]
                ratio_real[draw] = (c * a[draw] + d * b[draw]) * inverse_norm[draw]
                ratio_imaginary[draw] = (d * a[draw] - c * b[draw]) * inverse_norm[draw]
            for column in range(pivot + 1, size):
                above_real, above_imaginary = real[pivot, column], imaginary[pivot, column]
                here_real, here_imaginary = real[row, column], imaginary[row, column]
                for draw in range(draws):
                    c, d = above_real[draw], above_imaginary[draw]
                    here_real[draw] -= ratio_real[draw] * c - ratio_imaginary[draw] * d
                    here_imaginary[draw] -= ratio_real[draw] * d + ratio_imaginary[draw] * c
    return product_real, product_imaginary


@_kernel
def _schur_cohn(polynomial: np.ndarray) -> np.ndarray:
    """Lower the degree of 1 + c₁z + … + cₙzⁿ step by step; it is stable if each leading coefficient is inside ±1."""
    draws = polynomial.shape[1]
    stable = np.ones(draws, np.bool_)
    lowered, scale = np.empty_like(polynomial), np.empty(draws)
    for degree in range(len(polynomial) - 1, 0, -1):
        leading = polynomial[degree]
        for draw in range(draws):
            stable[draw] &= abs(leading[draw]) < 1
            scale[draw] = 1 / (1 - leading[draw] ** 2)
        for power in range(1, degree):
            term, mirror, out = polynomial[power], polynomial[degree - power], lowered[power]
            for draw in range(draws):
                out[draw] = (term[draw] - leading[draw] * mirror[draw]) * scale[draw]
        polynomial, lowered = lowered, polynomial
    return stable
