"""Seeded problems that are awkward for a study: layers, peaks, close features, contrasts and units.

Every problem is well posed and every method is sound, so no claim may get an unexpected verdict.
A problem is drawn on the unit interval or square, and can then be written in any units.
"""
import math
import random
import re
from collections.abc import Callable
from dataclasses import dataclass, field

Formula = str | float


@dataclass(frozen=True)
class Units:
    length: float = 1
    value: float = 1
    stiffness: float = 1

    def formula(self, text: Formula, factor: float) -> str:
        """The formula in scaled variables, times `factor`, in quotes."""
        scales = {"x": self.length, "y": self.length, "u": self.value}
        body = re.sub(r"\b[xyu]\b", lambda name: scaled_variable(name[0], scales[name[0]]), str(text))
        return f'"{body}"' if factor == 1 else f'"{factor:.12g}*({body})"'

    def place(self, at: float) -> str:
        return f'"{at}*{self.length}"'


def scaled_variable(name: str, scale: float) -> str:
    return name if scale == 1 else f"({name}/{scale})"


@dataclass
class TwoPoint:
    p: list[Formula]
    exact: str = ""
    f: Formula = ""
    g: str = ""
    boundary: Formula = ""
    loads: list[tuple[float, float]] = field(default_factory=list)
    springs: list[tuple[float, float]] = field(default_factory=list)
    ends: tuple[str, ...] = ()

    def text(self, units: Units) -> str:
        force = units.stiffness * units.value
        p = [units.formula(p_j, units.stiffness * units.length ** (2 * j)) for j, p_j in enumerate(self.p)]
        lines = ['kind = "two-point"', f"domain = [0, {units.length}]", f"p = [{', '.join(p)}]"]
        formulas = {"exact": (self.exact, units.value), "f": (self.f, force), "g": (self.g, force),
                    "boundary": (self.boundary, units.value)}
        lines += [f"{key} = {units.formula(*entry)}" for key, entry in formulas.items() if entry[0] != ""]
        lines += [f"ends = {list(self.ends)}"] if self.ends else []
        for key, strength, terms, unit in [("point_loads", "force", self.loads, force),
                                           ("springs", "stiffness", self.springs, units.stiffness)]:
            entries = [f"{{at = {units.place(at)}, {strength} = {size * unit * units.length:.12g}}}"
                       for at, size in terms]
            lines += [f"{key} = [{', '.join(entries)}]"] if entries else []
        return "\n".join(lines) + "\n"


@dataclass
class Elliptic:
    exact: str = ""
    f: Formula = ""
    boundary: Formula = ""
    a: Formula | tuple[Formula, Formula] = 1
    b: tuple[Formula, ...] = ()
    c: Formula = ""
    holes: list[tuple[float, float, float]] = field(default_factory=list)
    disc_radius: float = 0
    dimension: int = 2
    height: float = 1

    def text(self, units: Units) -> str:
        length, stiffness = units.length, units.stiffness
        side = f"[0, {length}]"
        rectangle = f"[{side}, [0, {units.place(self.height)}]]"
        lines = ['kind = "elliptic"', f"domain = {side if self.dimension == 1 else rectangle}"]
        if isinstance(self.a, tuple):
            along_x, along_y = (units.formula(a, stiffness) for a in self.a)
            lines.append(f"a = [[{along_x}, 0], [0, {along_y}]]")
        else:
            lines.append(f"a = {units.formula(self.a, stiffness)}")
        if drift := ", ".join(units.formula(b, stiffness / length) for b in self.b):
            lines.append(f"b = {drift}" if self.dimension == 1 else f"b = [{drift}]")
        formulas = {"exact": (self.exact, units.value), "boundary": (self.boundary, units.value),
                    "c": (self.c, stiffness / length**2), "f": (self.f, stiffness * units.value / length**2)}
        lines += [f"{key} = {units.formula(*entry)}" for key, entry in formulas.items() if entry[0] != ""]

        def circle(x: float, y: float, radius: float) -> str:
            return f"center = [{units.place(x)}, {units.place(y)}], radius = {units.place(radius)}"

        if holes := ", ".join(f"{{{circle(*hole)}, value = {units.value}}}" for hole in self.holes):
            lines.append(f"holes = [{holes}]")
        if self.disc_radius:
            lines.append(f"disc = {{{circle(0.5, 0.5, self.disc_radius)}}}")
        return "\n".join(lines) + "\n"


Problem = TwoPoint | Elliptic


class Draw(random.Random):
    def scale(self, low: float, high: float) -> float:
        """Evenly spread in the logarithm, with two digits."""
        return float(f"{math.exp(self.uniform(math.log(low), math.log(high))):.2g}")

    def place(self) -> float:
        beside_a_node = round(self.choice([0.25, 0.5]) + self.choice([-1, 1]) * self.scale(1e-5, 1e-2), 7)
        return self.choice([0.5, 0.25, beside_a_node, round(self.uniform(0.1, 0.9), 1),
                            round(self.uniform(0.05, 0.95), 2)])

    def peak(self, narrowest: float, dimension: int = 1) -> str:
        squares = "+".join(f"({name}-{self.place()})^2" for name in "xy"[:dimension])
        shape = self.choice(["exp(-{})", "exp(-{})", "1/(1+{})"])
        return shape.format(f"({squares})/{self.scale(narrowest, 0.3)}^2")

    def exponent(self, low: float, high: float) -> float:
        """Never whole, so that the power is singular."""
        return round(self.uniform(low, high), 1) + 0.03

    def background(self) -> str:
        return self.choice(["sin(pi*x)", "exp(x)", "cos(3*x+1)", "1/(2+x)"])


Family = Callable[[Draw], Problem]

RODS: dict[str, Family] = {
    "boundary-layer": lambda d: TwoPoint([1, 1], exact=f"{d.background()}+exp(-x/{d.scale(1e-4, 0.1)})"),
    "inner-layer": lambda d: TwoPoint([0, "1+x"], exact=f"tanh((x-{d.place()})/{d.scale(1e-4, 0.1)})"),
    "peak": lambda d: TwoPoint([0, 1], exact=f"{d.background()}+{d.scale(1e-6, 10)}*{d.peak(1e-4)}"),
    "narrow-source": lambda d: TwoPoint([1, 1], f=f"1+{d.scale(1, 1e4)}*{d.peak(1e-4)}"),
    "reaction-layer": lambda d: TwoPoint([1, d.scale(1e-9, 1e-2)], f=d.background()),
    "hidden-layer": lambda d: TwoPoint([1, d.scale(1e-9, 1e-2)], exact=d.background()),
    "waves": lambda d: TwoPoint([1, 1], exact=f"sin({d.scale(10, 2000)}*x)"),
    "near-pole": lambda d: TwoPoint([0, 1], exact=f"log(x+{d.scale(1e-5, 0.1)})"),
    "contrast": lambda d: TwoPoint([0, f"1+{d.scale(10, 1e5)}*{d.peak(1e-3)}"], f=d.background()),
    "laminate": lambda d: TwoPoint([0, f"1+{d.choice([0.5, 0.9, 0.99])}*sin({d.scale(10, 500)}*x)"], f=1),
    "step": lambda d: TwoPoint([1, f"if(x<{d.place()},1,{d.scale(1e-4, 1e4)})"], f=d.background()),
    "patch": lambda d: TwoPoint([1, 1], f=f"if(abs(x-{d.place()})<{d.choice([0.04, 0.01, 0.001])},100,0)"),
    "power": lambda d: TwoPoint([1, 1], exact=f"{d.background()}+abs(x-{d.place()})^{d.exponent(0.7, 5)}"),
    "rough-source": lambda d: TwoPoint([1, "1+x"], f=f"abs(x-{d.place()})^{d.exponent(-0.4, 4)}"),
    "logarithm": lambda d: TwoPoint([1, 1], exact=f"{d.background()}+x^{d.randint(1, 5)}*log(x)"),
    "cancelling": lambda d: TwoPoint([1, 1], exact="(cosh({0}*x)-1)/{0}^2".format(d.scale(1e-3, 1))),
    "spring": lambda d: TwoPoint([0, 1], exact=d.background(), springs=[(d.place(), d.scale(1, 1e12))]),
    "resonance": lambda d: TwoPoint([f"-pi^2*(1-{d.scale(1e-6, 0.3)})", 1], exact=d.background()),
    "fin": lambda d: TwoPoint([d.scale(0.1, 1e3), 1], f=1),
}

NONLINEAR: dict[str, Family] = {
    "troesch": lambda d: TwoPoint([0, 1], g="{0}*sinh({0}*u)".format(d.scale(1, 16)), boundary="x"),
    "poisson-boltzmann": lambda d: TwoPoint([0, 0.01], g="sinh(u)", boundary=f"{d.scale(1, 16)}*(1-x)"),
    "cubic-layer": lambda d: TwoPoint([0, d.scale(1e-9, 0.1)], g="u^3", boundary=1),
    "stiff-with-exact": lambda d: TwoPoint([0, 1], g=f"{d.scale(1, 1e7)}*u^3", exact=d.background()),
}

DRIFTS: dict[str, Family] = {
    "drift": lambda d: Elliptic(b=(d.scale(3, 1e4),), f=d.background(), dimension=1),
    "drift-with-exact": lambda d: Elliptic(b=(d.scale(3, 1e5),), exact=d.background(), dimension=1),
    "turning-point": lambda d: Elliptic(b=(f"{d.choice([-1, 1]) * d.scale(3, 200)}*(x-0.5)",),
                                        exact=d.background(), dimension=1),
    "helmholtz": lambda d: Elliptic(c=-d.scale(15, 1e5), f=d.background(), dimension=1),
}

BEAMS: dict[str, Family] = {
    "patch-load": lambda d: TwoPoint([0, 0, 1], f=f"if(abs(x-{d.place()})<{d.scale(1e-5, 0.04)},1,0)"),
    "close-loads": lambda d: TwoPoint([0, 0, 1], f=1, loads=[
        (at := d.place(), 10), (round(at + d.scale(1e-4, 0.04), 6), d.choice([-10, 10]))]),
    "point-load": lambda d: TwoPoint([1, 0, "2+x"], loads=[(d.place(), 1)]),
    "buckling": lambda d: TwoPoint([0, f"-4*pi^2*(1-{d.scale(1e-6, 0.3)})", 1], f=d.background()),
    "load-near-end": lambda d: TwoPoint([0, 0, 1], loads=[(d.scale(1e-4, 0.1), 1)]),
    "rail": lambda d: TwoPoint([d.scale(1e2, 1e13), 0, 1], loads=[(d.place(), 1)]),
    "cable": lambda d: TwoPoint([0, d.scale(1e2, 1e8), 1], f=1),
    "cone": lambda d: TwoPoint([0, 0, f"(1-{1 - d.scale(1e-3, 0.5):.6g}*x)^{d.choice([1, 3, 4])}"], f=1),
    "narrow-load": lambda d: TwoPoint([0, 0, 1], f=f"1+{d.scale(1, 1e5)}*{d.peak(1e-4)}"),
    "stepped-beam": lambda d: TwoPoint([0, 0, f"if(x<{d.place()},1,{d.scale(1e-3, 1e3)})"], f="1+x"),
    "dent": lambda d: TwoPoint([1, 1, "2+x"], exact=f"{d.background()}+{d.scale(1e-6, 1)}*{d.peak(1e-3)}"),
}

SUPPORTS: dict[str, Family] = {
    "bolted": lambda d: TwoPoint([0, 0, "2-x"], f=d.background(), boundary=f"if(x>=1,{d.scale(1e-4, 1)},0)"),
    "cantilever": lambda d: TwoPoint([d.scale(1, 1e5), 0, "2-x"], f=d.background(),
                                     ends=(d.choice(["clamped", "pinned"]), d.choice(["free", "sliding"]))),
}

SHELLS: dict[str, Family] = {
    "sixth-order": lambda d: TwoPoint([d.scale(1, 1e8), 0, 0, "1+x"], exact=d.background()),
}

SINES = "sin(pi*x)*sin(pi*y)"

PLATES: dict[str, Family] = {
    "plane-peak": lambda d: Elliptic(exact=f"{d.choice([0, 1])}*{SINES}+{d.peak(2e-3, 2)}"),
    "plane-layer": lambda d: Elliptic(exact=f"exp(-x/{d.scale(1e-3, 0.2)})*cos(y)", c=1),
    "front": lambda d: Elliptic(exact=f"tanh((x+0.6*y-{d.place()})/{d.scale(1e-2, 0.3)})"),
    "plane-waves": lambda d: Elliptic(exact=f"sin({d.scale(5, 150)}*x)*cos({d.scale(2, 30)}*y)"),
    "inclusion": lambda d: Elliptic(exact=SINES, a=f"1+{d.scale(1, 100)}*{d.peak(2e-2, 2)}"),
    "plane-laminate": lambda d: Elliptic(exact=SINES, a=f"2+1.8*sin({d.scale(5, 80)}*x)"),
    "anisotropy": lambda d: Elliptic(exact="exp(x)*sin(2*y+1)", a=(1, d.scale(1e-6, 1e6))),
    "plane-drift": lambda d: Elliptic(exact=SINES, b=(d.scale(1, 100), 1), c=d.scale(1, 1e4)),
    "plane-reaction": lambda d: Elliptic(f=f"{SINES}+sin({d.randint(2, 30)}*pi*x)*sin(pi*y)",
                                         c=d.scale(1, 1e6)),
    "hot-side": lambda d: Elliptic(boundary=d.choice(["if(y>=1,1,0)", f"y*sin({d.randint(1, 12)}*pi*x)"])),
    "corner-power": lambda d: Elliptic(exact=f"(x^2+y^2)^({d.exponent(1.1, 5)}/2)*cos(x-y)", c=1),
    "corner-logarithm": lambda d: Elliptic(exact=f"x+(x^2+y^2)^{d.randint(1, 3)}*log(x^2+y^2)"),
    "strip": lambda d: Elliptic(height=(h := d.scale(1e-3, 0.5)), exact=f"sin(5*x)*exp(y/{h})"),
    "graded-material": lambda d: Elliptic(exact=SINES, a=f"1+x+{d.choice([0, d.scale(1e-6, 1)])}*x^2"),
    "disc": lambda d: Elliptic(exact=d.peak(0.1, 2), disc_radius=d.choice([0.4, 0.5])),
}

HARMONIC: dict[str, Family] = {
    "harmonic-waves": lambda d: Elliptic(exact="{1}+exp(-{0}*y)*sin({0}*x+1)".format(
        d.scale(1, 60), d.choice([0, 1e4]))),
    "near-charge": lambda d: Elliptic(exact=f"log((x-{d.place()})^2+(y+{d.scale(3e-3, 0.5)})^2)"),
    "edge-power": lambda d: Elliptic(exact="((x-{0})^2+y^2)^({1}/2)*cos({1}*atan2(y,x-{0}))".format(
        d.place(), d.exponent(0.5, 4))),
    "hole": lambda d: Elliptic(boundary=d.choice(["0", "y"]), holes=[
        (round(d.uniform(0.15, 0.85), 2), round(d.uniform(0.15, 0.85), 2), d.scale(1e-3, 0.08))]),
    "harmonic-strip": lambda d: Elliptic(height=d.scale(0.02, 0.5), exact="exp(2*x)*cos(2*y)"),
    "warm-side": lambda d: Elliptic(boundary=f"if(y>=1,sin({d.randint(1, 4)}*pi*x),0)"),
    "heater": lambda d: Elliptic(boundary=f"(1-y)*exp(-((x-0.5)/{d.scale(3e-3, 0.07)})^2)"),
}


@dataclass(frozen=True)
class Pairing:
    method: str
    families: dict[str, Family]
    settings: list[str]
    weight: int


RITZ_SETTINGS = ["degree=1", "degree=2", "degree=5", "space=spline", "space=lagrange", "space=polynomial"]
AVERAGING_SETTINGS = ["degree=1", "degree=3", "space=spline", "space=hermite degree=3"]
PLANE_SETTINGS = [*AVERAGING_SETTINGS, "cell=simplex"]

PAIRINGS = [
    Pairing("ritz-galerkin", RODS | NONLINEAR, RITZ_SETTINGS, 30),
    Pairing("ritz-galerkin", BEAMS | SUPPORTS, ["degree=2", "degree=5", "space=spline"], 10),
    Pairing("ritz-galerkin", SHELLS, ["degree=3", "degree=4", "space=spline"], 1),
    Pairing("zlotnik-kireeva", BEAMS,
            ["deficiency=2", "kappa=linear", "kappa=reciprocal-linear deficiency=2"], 22),
    Pairing("bramble-schatz", RODS | DRIFTS, AVERAGING_SETTINGS, 16),
    Pairing("bramble-schatz", PLATES, PLANE_SETTINGS, 7),
    Pairing("leyk", {name: PLATES[name] for name in PLATES if name != "disc"}, ["degree=1", "degree=3"], 10),
    Pairing("fedorenko", HARMONIC, ["degree=1", "degree=3", "nodes=lobatto"], 5),
]


@dataclass(frozen=True)
class Case:
    name: str
    method: str
    problem: Problem
    units: Units
    options: list[str]


def draw_units(draw: Draw) -> Units:
    return Units(draw.scale(1e-6, 1e5), draw.scale(1e-6, 1e6), draw.scale(1e-6, 1e9))


def draw_cells(draw: Draw, problem: Problem, is_fedorenko: bool) -> list[int]:
    """Doubling, evenly spaced or irregular, and often far too coarse."""
    first = draw.choice([1, 2] if is_fedorenko else [3, 4, 5, 8])
    n_levels = 4 if is_fedorenko else draw.randint(4, 5 if isinstance(problem, Elliptic) else 8)
    kind = draw.random()
    if kind < 0.6:
        return [first << level for level in range(n_levels)]
    if kind < 0.8:
        return [first * (level + 1) for level in range(n_levels)]
    return sorted(draw.sample(range(first, first << (n_levels - 1)), n_levels))


def draw_window(draw: Draw, problem: Problem, is_fedorenko: bool) -> list[int]:
    """Three to six meshes that end anywhere, and so often just where the order sets in."""
    is_plane = isinstance(problem, Elliptic) and problem.dimension == 2
    last = draw.scale(*((8, 32) if is_fedorenko else (16, 128) if is_plane else (16, 4096)))
    cells = [round(last)]
    ratios = draw.choice([[2.0], [2.0], [1.5], [1.25, 1.5, 2.0, 3.0]])
    for _ in range(draw.randint(2, 5)):
        cells.append(round(cells[-1] / draw.choice(ratios)))
    if ratios == [2]:
        cells = [max(cells[-1], 1) << level for level in range(len(cells))]
    return sorted({count for count in cells if count >= (1 if is_fedorenko else 3)})


def draw_case(seed: int, number: int, has_window: bool = False) -> Case:
    """Depends on nothing but its arguments, so that one case of a batch can be run alone."""
    draw = Draw(f"{seed}/{number}")
    pairing = draw.choices(PAIRINGS, [pairing.weight for pairing in PAIRINGS])[0]
    family = draw.choice(list(pairing.families))
    problem = pairing.families[family](draw)
    settings = draw.choice(pairing.settings).split() if draw.random() < 0.4 else []
    settings += ["lemmas=check"] if draw.random() < 0.15 else []
    options = [f"--set={setting}" for setting in settings]
    is_fedorenko = pairing.method == "fedorenko"
    if "space=polynomial" not in settings:
        if has_window or draw.random() < 0.35:
            cells = (draw_window if has_window else draw_cells)(draw, problem, is_fedorenko)
            options.append("--cells=" + ",".join(map(str, cells)))
        if draw.random() < 0.1 and not is_fedorenko and "cell=simplex" not in settings:
            options.append("--mesh=" + draw.choice(["graded", "random"]))
    elif has_window or draw.random() < 0.5:
        first, step = draw.randint(2, 12), draw.choice([1, 1, 2, 3])
        options.append("--degrees=" + ",".join(str(first + step * k) for k in range(draw.randint(4, 9))))
    units = draw_units(draw) if draw.random() < 0.5 else Units()
    return Case(f"{seed}-{number}-{family}", pairing.method, problem, units, options)
