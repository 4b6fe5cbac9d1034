#include <femverify/problem/problem_file.h>

#include "core/problem/read_ends.h"

#include <femverify/problem/breakpoints.h>
#include <femverify/problem/checks.h>
#include <femverify/problem/entry.h>
#include <femverify/problem/manufacture.h>
#include <femverify/problem/smoothness.h>
#include <femverify/support/errors.h>
#include <femverify/support/files.h>

#include <fmt/core.h>

#include <algorithm>

namespace femverify {
namespace {

constexpr unsigned max_half_order = 6;
constexpr std::size_t max_holes = 1000;
constexpr long problem_format = 1;

/// Reads formulas, and keeps them until the breakpoints are known and they can be checked.
class Reader {
public:
  Reader(const Entry &file, Precision precision) : file_(file), precision_(precision) {
    problem_.file = file.file;
  }

  Problem read() {
    if (const Entry *format = file_.find("format"); format && format->constant() != problem_format)
      format->fail(fmt::format("this release reads format {}", problem_format));
    // A misspelt `kind` is an unknown key before it is a missing one.
    const Entry *kind = file_.find("kind");
    if (kind && kind->text == "pde")
      kind->fail(
          R"(this method takes "two-point" and "elliptic" problems; `verify source` takes "pde")");
    const bool two_point = kind && kind->choice({"two-point", "elliptic"}) == "two-point";
    std::vector<std::string> keys{"format", "title",    "kind",       "domain",      "exact",
                                  "f",      "boundary", "regularity", "breakpoints", "study"};
    if (two_point || !kind)
      keys.insert(keys.end(),
                  {"p", "g", "moment", "springs", "point_loads", "point_moments", "ends"});
    if (!two_point)
      keys.insert(keys.end(), {"a", "b", "c", "holes", "disc"});
    file_.allow(keys);
    if (!kind)
      file_.fail(R"(the key 'kind' is missing; it is "two-point" or "elliptic")");

    read_regularity();
    if (two_point)
      read_two_point();
    else
      read_elliptic();
    return problem_;
  }

private:
  struct Formula {
    const Entry *entry;
    Expression expression;
    Growth growth;
  };

  Expression formula(const Entry &entry, Growth growth = Growth::bounded) {
    const Expression result = problem_.dimension() == 1 ? entry.formula({Variable::x})
                                                        : entry.formula({Variable::x, Variable::y});
    formulas_.push_back({&entry, result, growth});
    return result;
  }

  std::optional<Expression> optional_formula(const char *key, Growth growth = Growth::bounded) {
    const Entry *entry = file_.find(key);
    return entry ? std::optional(formula(*entry, growth)) : std::nullopt;
  }

  void read_regularity() {
    if (const Entry *table = file_.find("regularity")) {
      table->allow({"l", "p", "r", "alpha", "sobolev", "mu", "gamma"});
      for (const Entry &item : table->items)
        problem_.regularity[item.key] = item.text == "inf" ? infinity : item.number();
    }
  }

  static Interval interval(const Entry &entry) {
    const Interval result{entry.list(2)[0].constant(), entry.items[1].constant()};
    if (!(result.left < result.right))
      entry.fail("the left end must be less than the right end");
    const Quad reach = std::max(abs(result.left), abs(result.right));
    if (result.length() < 1e-9 || reach > 1e12 || result.length() < 1e-6 * reach)
      entry.fail("an interval must be longer than 1e-9 and than 1e-6 of its distance from 0, and "
                 "lie within 1e12 of 0; scale or shift the problem");
    return result;
  }

  Quad inner_point(const Entry &entry, unsigned direction = 0) {
    const Quad at = entry.constant();
    if (at < problem_.domain[direction].left || at > problem_.domain[direction].right)
      entry.fail(fmt::format("{} lies outside the domain", entry.text));
    declared_[direction].push_back(at);
    if (declared_[direction].size() > max_breakpoints)
      entry.fail(fmt::format("there are more than the limit of {} points", max_breakpoints));
    return at;
  }

  /// Finds the breakpoints, then checks that every formula is finite between them.
  void survey(std::vector<Expression> expressions = {}) {
    for (const Formula &known : formulas_)
      expressions.push_back(known.expression);
    Irregularities found;
    try {
      found = find_irregularities(problem_, expressions);
    } catch (const InputError &error) {
      file_.fail(error.what());
    }
    for (unsigned d = 0; d < problem_.dimension(); ++d) {
      std::vector<Quad> &points = problem_.breakpoints[d] = found.lines[d];
      points.insert(points.end(), declared_[d].begin(), declared_[d].end());
      sort_distinct(points, problem_.domain[d]);
      std::erase(points, problem_.domain[d].left);
      std::erase(points, problem_.domain[d].right);
    }
    problem_.singular_points = found.points;
    problem_.has_curved_break = found.curved;
    is_analytic_ = found.lines[0].empty();
    for (const auto &[entry, expression, growth] : formulas_)
      check_finite(problem_, *entry, expression, growth);
  }

  std::vector<PointTerm> point_terms(const char *key, const char *strength, unsigned derivative) {
    const unsigned n = problem_.two_point().n();
    std::vector<PointTerm> terms;
    for (const Entry &item : file_.list_at(key)) {
      item.allow(key == std::string_view("springs")
                     ? std::vector<std::string>{"at", "derivative", strength}
                     : std::vector<std::string>{"at", strength});
      const Entry *order = item.find("derivative");
      if (derivative >= n)
        item.fail("a point moment needs an equation of order 4 or more");
      terms.push_back({inner_point(item.at("at")),
                       order ? static_cast<unsigned>(order->count(0, n - 1)) : derivative,
                       item.at(strength).constant()});
      const bool is_left = terms.back().at == problem_.domain[0].left;
      if ((is_left || terms.back().at == problem_.domain[0].right) &&
          !leaves_free(file_, n, is_left, terms.back().derivative))
        item.fail("at an end, where the solution is prescribed, this would have no effect; "
                  "`ends` can release it");
    }
    return terms;
  }

  void read_two_point() {
    problem_.domain = {interval(file_.at("domain"))};
    auto &equation = problem_.equation.emplace<TwoPoint>();
    const Entry &p = file_.at("p");
    if (p.list().size() < 2 || p.items.size() > max_half_order + 1)
      p.fail(fmt::format("expected p_0 ... p_n, with n from 1 to {}", max_half_order));
    for (const Entry &item : p.items)
      equation.p.push_back(
          formula(item, &item == &p.items.back() ? Growth::bounded : Growth::integrable));
    if (const Entry *g = file_.find("g"))
      equation.g = g->formula({Variable::x, Variable::u});
    problem_.exact = optional_formula("exact");
    equation.moment = optional_formula("moment", Growth::integrable);
    const auto f = optional_formula("f", Growth::integrable);
    equation.springs = point_terms("springs", "stiffness", 0);
    Load stated{{f.value_or(0)}, point_terms("point_loads", "force", 0)};
    for (const PointTerm &moment : point_terms("point_moments", "moment", 1))
      stated.points.push_back(moment);
    for (const Entry &item : file_.list_at("breakpoints"))
      inner_point(item);
    survey({equation.g});

    if (equation.moment) {
      if (problem_.exact || equation.n() != 2)
        file_.at("moment").fail("it stands in place of exact, and only if p is p_0, p_1, p_2");
      const Expression curvature = *equation.moment / equation.p[2];
      check_finite(problem_, file_.at("moment"), curvature, Growth::integrable, "moment / p_2");
      problem_.exact = integral(integral(curvature, problem_.knots()), problem_.knots());
    }
    if (problem_.exact)
      derive_two_point_load(f, stated);
    else if (f || !stated.points.empty() || file_.find("boundary") || file_.find("g"))
      std::tie(equation.f, equation.load) = std::pair(f.value_or(0), stated);
    else
      file_.fail("give the solution as exact or moment, or else the load as f");
    read_end_values();
    release_ends(file_, stated.points, precision_, problem_);
    // Methods look point terms up by bisection.
    for (std::vector<PointTerm> *terms : {&equation.springs, &equation.load.points})
      std::ranges::stable_sort(*terms, {}, &PointTerm::at);
  }

  void derive_two_point_load(std::optional<Expression> f, Load stated) {
    auto &equation = std::get<TwoPoint>(problem_.equation);
    const Expression u = *problem_.exact;
    check_weak_solution(problem_, file_.at(equation.moment ? "moment" : "exact"));
    if (const Entry *g = file_.find("g"))
      check_finite(problem_, *g, equation.g.substitute(Variable::u, u), Growth::integrable,
                   "at u = exact, the formula");
    equation.f = apply_operator(equation, u);
    const bool smooth = is_analytic_ && problem_.breakpoints[0].empty() && !equation.moment;
    equation.load = smooth ? Load{{equation.f}, {}} : divergence_form_load(equation, u, precision_);

    if (f)
      check_pointwise_load(problem_, file_.at("f"), *f, equation.f);
    stated.densities = {equation.f};
    for (const char *key : {"point_loads", "point_moments", "f"})
      if (file_.find(key) && (!smooth || !stated.points.empty()))
        return check_load_functional(problem_, file_.at(key), stated, equation.load);
  }

  /// The limits from inside, unless the end has a branch of its own, as in `if(x >= 1, 5, 0)`.
  std::vector<Quad> stated_end_values(Expression stated, unsigned n, bool left) const {
    constexpr double rounding = 1e-12;
    std::vector<Quad> values = end_values(stated, n, problem_.domain[0], left, precision_);
    const Quad end = left ? problem_.domain[0].left : problem_.domain[0].right;
    const Quad size = abs(values[0]) + abs(stated(generic_places(problem_.domain[0])[1]));
    if (const Quad own = stated(end); isfinite(own) && abs(own - values[0]) > rounding * size)
      for (unsigned k = 0; k < n; ++k)
        values[k] = stated.derivative(Variable::x, k)(end);
    return values;
  }

  void read_end_values() {
    auto &equation = std::get<TwoPoint>(problem_.equation);
    const unsigned n = equation.n();
    const Entry *boundary = file_.find("boundary");
    for (const bool left : {true, false}) {
      std::vector<Quad> stated(n);
      if (boundary && boundary->kind != Entry::Kind::list) {
        stated = stated_end_values(formula(*boundary), n, left);
        check_finite(problem_, *boundary, formulas_.back().expression, Growth::bounded);
      } else if (boundary) {
        const Entry &end = boundary->list(2)[left ? 0 : 1];
        for (unsigned k = 0; k < n; ++k)
          stated[k] = (n == 1 && end.kind != Entry::Kind::list ? end : end.list(n)[k]).constant();
      }
      std::vector<Quad> &values = left ? equation.left_values : equation.right_values;
      values = problem_.exact ? end_values(*problem_.exact, n, problem_.domain[0], left, precision_)
                              : stated;
      for (unsigned k = 0; k < n && boundary && problem_.exact; ++k) {
        const Quad inside =
            problem_.exact->derivative(Variable::x, k)(generic_places(problem_.domain[0])[1]);
        if (!leaves_free(file_, n, left, k) &&
            !(abs(values[k] - stated[k]) <= 1e-6 * (abs(values[k]) + abs(inside))))
          boundary->fail(fmt::format(
              "contradicts the exact solution, whose derivative {} at the {} end is {:.8g}", k,
              left ? "left" : "right", static_cast<double>(values[k])));
      }
    }
  }

  Circle circle(const Entry &entry) const {
    const std::vector<Entry> &center = entry.at("center").list(2);
    const Circle result{{center[0].constant(), center[1].constant()},
                        entry.at("radius").constant()};
    if (!(result.radius > 0))
      entry.fail("the radius must be positive");
    // The box of a disc is only the background of its mesh, so the two may touch.
    const bool is_disc = entry.key == "disc";
    for (unsigned d = 0; d < 2; ++d)
      if (std::min(result.center[d] - problem_.domain[d].left,
                   problem_.domain[d].right - result.center[d]) <=
          (is_disc ? 1 - 1e-15 : 1 + 1e-12) * result.radius)
        entry.fail(name(result, entry) + (is_disc ? " crosses" : " touches or crosses") +
                   " the edge of the domain");
    return result;
  }

  static std::string name(const Circle &circle, const Entry &entry) {
    return fmt::format("the {} at ({:.6g}, {:.6g})", entry.key == "disc" ? "disc" : "hole",
                       static_cast<double>(circle.center[0]),
                       static_cast<double>(circle.center[1]));
  }

  void read_circles(Elliptic &equation) {
    if (const Entry *disc = file_.find("disc")) {
      disc->allow({"center", "radius"});
      equation.disc = circle(*disc);
    }
    for (const Entry &item : file_.list_at("holes")) {
      item.allow({"center", "radius", "value"});
      if (equation.disc || equation.holes.size() == max_holes)
        item.fail(fmt::format("a rectangle can have up to {} holes, and a disc none", max_holes));
      const Circle hole = circle(item);
      for (const auto &[other, boundary] : equation.holes)
        if (square(hole.center[0] - other.center[0]) + square(hole.center[1] - other.center[1]) <=
            (1 + 1e-12) * square(hole.radius + other.radius))
          item.fail(name(hole, item) + " touches or overlaps " + name(other, item));
      const Entry *value = item.find("value");
      equation.holes.push_back({hole, value ? formula(*value) : 0});
    }
  }

  void read_line_operator(Elliptic &equation) {
    equation.a[0][0] = equation.a[1][1] = optional_formula("a").value_or(1);
    equation.b[0] = optional_formula("b").value_or(0);
    for (const Entry &item : file_.list_at("breakpoints"))
      inner_point(item);
    for (const char *key : {"holes", "disc"})
      if (const Entry *entry = file_.find(key))
        entry->fail("it needs the domain [[left, right], [bottom, top]]");
  }

  void read_plane_operator(Elliptic &equation) {
    const Entry *a = file_.find("a");
    for (unsigned m = 0; m < 2; ++m) {
      if (a && a->kind == Entry::Kind::list)
        equation.a[m] = {formula(a->list(2)[m].list(2)[0]), formula(a->items[m].items[1])};
      else
        equation.a[m][m] = a ? formula(*a) : 1;
      if (const Entry *b = file_.find("b"))
        equation.b[m] = formula(b->list(2)[m]);
      if (file_.find("breakpoints"))
        for (const Entry &item : file_.at("breakpoints").list(2)[m].list())
          inner_point(item, m);
    }
    read_circles(equation);
  }

  void read_elliptic() {
    const Entry &domain = file_.at("domain");
    if (domain.list(2)[0].kind == Entry::Kind::list)
      problem_.domain = {interval(domain.items[0]), interval(domain.items[1])};
    else
      problem_.domain = {interval(domain)};
    auto &equation = problem_.equation.emplace<Elliptic>();
    if (problem_.dimension() == 2)
      read_plane_operator(equation);
    else
      read_line_operator(equation);
    equation.c = optional_formula("c").value_or(0);
    problem_.exact = optional_formula("exact");
    const auto f = optional_formula("f", Growth::integrable);
    const auto boundary = optional_formula("boundary");
    survey();

    if (!problem_.exact) {
      if (!f && !boundary && equation.holes.empty())
        file_.fail("give the solution as exact, or else the data as f and boundary");
      equation.f = f.value_or(0);
      equation.boundary = boundary.value_or(0);
      return;
    }
    check_weak_solution(problem_, file_.at("exact"));
    equation.f = apply_operator(equation, *problem_.exact);
    equation.boundary = *problem_.exact;
    if (f)
      check_pointwise_load(problem_, file_.at("f"), *f, equation.f);
    if (boundary)
      check_boundary(problem_, file_.at("boundary"), *boundary, equation.disc);
    for (std::size_t i = 0; i < equation.holes.size(); ++i) {
      Hole &hole = equation.holes[i];
      if (const Entry *value = file_.at("holes").items[i].find("value"))
        check_boundary(problem_, *value, hole.boundary, hole.circle);
      hole.boundary = *problem_.exact;
    }
  }

  const Entry &file_;
  Precision precision_;
  Problem problem_;
  std::vector<Formula> formulas_;
  std::array<std::vector<Quad>, 2> declared_;
  bool is_analytic_ = true;
};

} // namespace

Problem make_problem(const Entry &file, Precision precision) {
  try {
    return Reader(file, precision).read();
  } catch (const PlacedError &) {
    throw;
  } catch (const InputError &error) {
    file.fail(error.what()); // a limit of the formulas, which know no file
  }
}

Problem parse_problem(std::string_view text, const std::string &file_name) {
  return make_problem(parse_toml(text, file_name), Precision::quad);
}

Problem read_problem(const std::string &path) {
  return parse_problem(read_text(path, max_problem_file_bytes), path);
}

} // namespace femverify
