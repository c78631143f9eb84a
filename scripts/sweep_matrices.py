#!/usr/bin/env python3
"""Search for the sweep matrices of the Radau scheme, and write src/scheme/radau_tables.inc.

On y' = λy with z = λh, a sweep with matrix T multiplies the error in the node values by

    K(z) = z (I - zT)⁻¹ (Q - T),

where Q is the Radau IIA quadrature matrix. T has the single eigenvalue g, so every solve has the same shift.
A step makes only a few sweeps, so we minimise the error that those leave, not the spectral radius of K:

    Σ_{k=2..M+2} log Σ_z weight(z) ‖K(z)ᵏ E‖²,

in the Frobenius norm, where the columns of E are the errors that a step is likely to start from.

The search is seeded, but another BLAS may end in another minimum. Needs NumPy and SciPy.
"""

import argparse
import sys
from abc import ABC, abstractmethod
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, special

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]

NODE_COUNTS = range(2, 9)
DEFAULT_OUTPUT = Path(__file__).resolve().parent.parent / "src/scheme/radau_tables.inc"

# From barely stiff to the stiff limit. Decaying modes are more common, so oscillating ones count for less.
MAGNITUDES = np.array([*np.geomspace(0.1, 10**2.5, 11), 1e6])
SAMPLES = np.outer([-1, 1j], MAGNITUDES).ravel()
WEIGHTS = np.repeat([1, 0.15], MAGNITUDES.size)

# The share of the starting error that has no preferred direction.
ISOTROPIC_ERROR = 0.03


def radau_nodes(count: int) -> Real:
    """The Radau IIA nodes on (0, 1]: the zeros of a Jacobi polynomial, and the end point."""
    interior, _ = special.roots_jacobi(count - 1, 1, 0)
    return np.append((interior + 1) / 2, 1.0)


def lagrange_basis(nodes: Real, points: Real) -> Real:
    """Entry (i, j) is the j-th Lagrange polynomial at the i-th point."""
    basis = np.ones((points.size, nodes.size))
    for j, node in enumerate(nodes):
        for other in np.delete(nodes, j):
            basis[:, j] *= (points - other) / (node - other)
    return basis


def quadrature_matrix(nodes: Real) -> Real:
    """Entry (m, j) is the integral of the j-th Lagrange polynomial from 0 to the m-th node."""
    points, weights = special.roots_sh_legendre(nodes.size)
    return np.array([end * weights @ lagrange_basis(nodes, end * points) for end in nodes])


def starting_errors(nodes: Real) -> Real:
    """A square E whose E Eᵀ is the covariance of the error in the first guess.

    The guess continues the last step's polynomial, which magnifies that step's errors in a few directions.
    """
    basis = lagrange_basis(np.append(0.0, nodes), 1 + np.append(0.0, nodes))[:, 1:]
    continuation = basis[1:] - basis[0]
    covariance = continuation @ continuation.T / np.sum(continuation**2)
    factor: Real = linalg.cholesky(covariance + ISOTROPIC_ERROR**2 * np.eye(nodes.size), lower=True)
    return factor


def adjoint(stack: Complex) -> Complex:
    return stack.conj().swapaxes(-1, -2)


class Contraction:
    """How well a sweep matrix does on a given number of nodes."""

    def __init__(self, count: int) -> None:
        nodes = radau_nodes(count)
        self.count = count
        self.quadrature = quadrature_matrix(nodes)
        self.errors = starting_errors(nodes)
        self.identity = np.eye(count)

    def propagators(self, sweep: Real, samples: Complex) -> tuple[Complex, Complex]:
        """z (I - zT)⁻¹ and K(z) at each sample."""
        resolvent = np.linalg.inv(self.identity / samples[:, None, None] - sweep).astype(np.complex128)
        return resolvent, resolvent @ (self.quadrature - sweep)

    def worst_rate(self, sweep: Real, direction: complex) -> float:
        """The largest spectral radius of K along a ray from the origin."""
        _, propagator = self.propagators(
            sweep, np.geomspace(1e-2, 1e8, 1001).astype(np.complex128) * direction
        )
        return float(np.abs(np.linalg.eigvals(propagator)).max())

    def objective(self, sweep: Real) -> tuple[float, Real]:
        """The objective, and its gradient with respect to T by a backward pass over the sweeps."""
        resolvent, propagator = self.propagators(sweep, SAMPLES)
        left = [np.broadcast_to(self.errors.astype(np.complex128), propagator.shape)]
        for _ in range(self.count + 2):
            left.append(propagator @ left[-1])

        value = 0.0
        by_error = np.zeros_like(propagator)
        by_propagator = np.zeros_like(propagator)
        backward = adjoint(propagator)
        for k in range(self.count + 2, 0, -1):
            by_error = backward @ by_error
            if k >= 2:
                weighted = WEIGHTS[:, None, None] * left[k]
                size = np.vdot(weighted, left[k]).real
                value += np.log(size)
                by_error += weighted * (2 / size)
            by_propagator += by_error @ adjoint(left[k - 1])

        # dK = z (I - zT)⁻¹ dT (K - I)
        gradient = adjoint(resolvent) @ by_propagator @ (backward - self.identity)
        return value, gradient.real.sum(axis=0)


class Family(ABC):
    """Matrices T = gI + N with N nilpotent, as a function of free parameters of which g is the first."""

    def __init__(self, contraction: Contraction) -> None:
        self.contraction = contraction
        self.count = contraction.count
        self.identity = contraction.identity

    @abstractmethod
    def guess(self, random: np.random.Generator) -> Real:
        """Random parameters for N."""

    @abstractmethod
    def nilpotent(self, parameters: Real) -> Real:
        """N for the given parameters."""

    @abstractmethod
    def pull_back(self, parameters: Real, gradient: Real) -> Real:
        """Turns a gradient with respect to N into one with respect to its parameters."""

    def matrix(self, x: Real) -> Real:
        return float(x[0]) * self.identity + self.nilpotent(x[1:])

    def objective(self, x: Real) -> tuple[float, Real]:
        value, gradient = self.contraction.objective(self.matrix(x))
        return value, np.append(np.trace(gradient), self.pull_back(x[1:], gradient))

    def descend(self, x: Real, iterations: int) -> tuple[float, Real]:
        result = optimize.minimize(
            self.objective, x, jac=True, method="BFGS", options={"maxiter": iterations}
        )
        return float(result.fun), result.x

    def search(self, starts: int) -> Real:
        """There are many local minima, so descend a little from many points and finish only the best few."""
        random = np.random.default_rng(self.count)
        # Q's eigenvalues have this geometric mean, so in the stiff limit T⁻¹Q has determinant one.
        shift = linalg.det(self.contraction.quadrature) ** (1 / self.count)
        scouts = [self.descend(np.append(shift, self.guess(random)), 20 * self.count) for _ in range(starts)]
        finalists = sorted(scouts, key=lambda run: run[0])[: 1 + starts // 6]
        return min((self.descend(x, 1500) for _, x in finalists), key=lambda run: run[0])[1]


class Triangle(Family):
    """N is strictly lower triangular, so the nodes are solved one after another."""

    def guess(self, random: np.random.Generator) -> Real:
        below = self.contraction.quadrature[np.tril_indices(self.count, -1)]
        return np.asarray(below + random.normal(scale=0.3 / self.count, size=below.size))

    def nilpotent(self, parameters: Real) -> Real:
        lower = np.zeros((self.count, self.count))
        lower[np.tril_indices(self.count, -1)] = parameters
        return lower

    def pull_back(self, parameters: Real, gradient: Real) -> Real:
        return gradient[np.tril_indices(self.count, -1)]


class Halves(Family):
    """N = (I - Π) A Π, where Π projects on the span of a matrix V with ⌊M/2⌋ columns.

    In an orthonormal basis P that starts with that span, N only couples the second half to the first.
    """

    def unpack(self, parameters: Real) -> tuple[Real, Real]:
        """A and V."""
        both = parameters.reshape(self.count, -1)
        return both[:, : self.count], both[:, self.count :]

    def guess(self, random: np.random.Generator) -> Real:
        span = np.eye(self.count, self.count // 2)
        span, _ = np.linalg.qr(span + random.normal(scale=random.uniform(0.2, 1.0), size=span.shape))
        return np.hstack([self.contraction.quadrature, span]).ravel()

    def nilpotent(self, parameters: Real) -> Real:
        coupling, span = self.unpack(parameters)
        projector = span @ np.linalg.solve(span.T @ span, span.T)
        return np.asarray((self.identity - projector) @ coupling @ projector)

    def pull_back(self, parameters: Real, gradient: Real) -> Real:
        coupling, span = self.unpack(parameters)
        inverse = np.linalg.solve(span.T @ span, span.T)
        projector = span @ inverse
        rest = self.identity - projector
        by_projector = coupling.T @ rest @ gradient - gradient @ projector @ coupling.T
        # dΠ = (I - Π) dV V⁺ + its transpose
        by_span = rest @ (by_projector + by_projector.T) @ inverse.T
        return np.hstack([rest @ gradient @ projector, by_span]).ravel()

    def factors(self, x: Real) -> tuple[Real, Real]:
        """P and D with T = P D Pᵀ. The zeros and the diagonal of D are exact."""
        rotation, _ = linalg.qr(self.unpack(x[1:])[1])
        half = self.count // 2
        halves = x[0] * self.identity
        halves[half:, :half] = rotation[:, half:].T @ self.nilpotent(x[1:]) @ rotation[:, :half]
        return rotation, halves


def braced(matrix: Real) -> str:
    rows = (", ".join(f"{value:.17g}" for value in row) for row in matrix)
    return "{" + ",\n  ".join(rows) + "}"


def table_entry(count: int, starts: int) -> str:
    contraction = Contraction(count)
    halves_family, triangle_family = Halves(contraction), Triangle(contraction)
    rotation, halves = halves_family.factors(halves_family.search(starts))
    triangle = triangle_family.matrix(triangle_family.search(starts // 3 + 1))
    rotated = rotation @ halves @ rotation.T

    summary = "".join(
        f"// M = {count}, {name}: objective {contraction.objective(sweep)[0]:.3f}, spectral radius at most "
        f"{contraction.worst_rate(sweep, -1):.3f} on the real axis and "
        f"{contraction.worst_rate(sweep, 1j):.3f} on the imaginary.\n"
        for name, sweep in (("halves", rotated), ("triangle", triangle))
    )
    print(summary, end="", file=sys.stderr, flush=True)
    fields = [f"{contraction.worst_rate(rotated, -1):.17g}", *map(braced, (rotation, halves, triangle))]
    return summary + "{" + ",\n ".join(fields) + "},\n"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--output", type=Path, default=DEFAULT_OUTPUT, help="the file to write")
    parser.add_argument("--starts", type=int, default=48, help="random starting points for each size")
    arguments = parser.parse_args()
    if arguments.starts < 1:
        parser.error("--starts must be at least 1")

    header = (
        "// Written by scripts/sweep_matrices.py, which explains the objective. Do not edit.\n"
        "// Each entry is {stiff_rate, rotation, halves, triangle}, with matrices by rows of length M.\n"
        "// clang-format off\n"
    )
    entries = "".join(table_entry(count, arguments.starts) for count in NODE_COUNTS)
    arguments.output.write_text(header + entries + "// clang-format on\n", encoding="utf-8")


if __name__ == "__main__":
    main()
