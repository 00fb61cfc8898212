#include "core/plan/Design.h"

#include "bfast/Error.h"

#include <algorithm>
#include <cmath>

namespace bfast
{
namespace
{
/** A wave is (t - centre)^power times the cosine or sine of 2 pi harmonic t. */
struct Wave
{
  int power;
  int harmonic;
  bool sine;

  bool operator==(const Wave& other) const
  {
    return power == other.power && harmonic == other.harmonic && sine == other.sine;
  }

  double At(double time, double centre) const
  {
    const double angle = 2 * M_PI * harmonic * (time - std::floor(time));
    return std::pow(time - centre, power) * (sine ? std::sin(angle) : std::cos(angle));
  }

  std::string Name() const
  {
    if (harmonic == 0)
      return power == 0 ? "intercept" : "trend";
    return Concatenate(sine ? "sin" : "cos", harmonic);
  }
};

std::vector<Wave> ModelTerms(int order, bool trend, std::optional<double> frequency, double anyTime)
{
  std::vector<Wave> terms{{0, 0, false}};
  if (trend)
    terms.push_back({1, 0, false});
  for (const bool sine : {false, true})
    for (int harmonic = 1; harmonic <= order; ++harmonic)
      terms.push_back({0, harmonic, sine});
  if (frequency && std::abs(*frequency - 2 * order) < 1e-9)
  {
    // Both waves of the last pair only alternate in sign. R keeps the cosine; so do we, unless it vanishes.
    const bool cosineVanishes = std::abs(Wave{0, order, false}.At(anyTime, 0)) < 0.01;
    terms.erase(std::find(terms.begin(), terms.end(), Wave{0, order, !cosineVanishes}));
  }
  return terms;
}

int IndexOrAppend(std::vector<Wave>& waves, const Wave& wave)
{
  const auto index = static_cast<std::size_t>(std::find(waves.begin(), waves.end(), wave) - waves.begin());
  if (index == waves.size())
    waves.push_back(wave);
  return static_cast<int>(index);
}

/** The product-to-sum identities: a b is made of waves of the sum and of the difference of the harmonics. */
GramEntry Multiply(const Wave& a, const Wave& b, std::vector<Wave>& products)
{
  const int power = a.power + b.power;
  const bool sine = a.sine != b.sine;
  const int sum = IndexOrAppend(products, {power, a.harmonic + b.harmonic, sine});
  const double sumWeight = a.sine && b.sine ? -0.5 : 0.5;
  if (sine && a.harmonic == b.harmonic)
    return {sum, sum, sumWeight, 0};
  const int difference = IndexOrAppend(products, {power, std::abs(a.harmonic - b.harmonic), sine});
  const bool cosineIsFaster = sine && (a.harmonic > b.harmonic ? b.sine : a.sine);
  return {sum, difference, sumWeight, cosineIsFaster ? -0.5 : 0.5};
}

std::vector<double> Tabulate(const std::vector<Wave>& waves, const std::vector<Moment>& moments, double centre)
{
  std::vector<double> table;
  table.reserve(waves.size() * moments.size());
  for (const Moment& moment : moments)
    for (const Wave& wave : waves)
      table.push_back(wave.At(moment.Time(), centre));
  return table;
}
} // namespace

Design::Design(const std::vector<Moment>& moments, double centre, int order, bool trend,
               std::optional<double> frequency)
{
  const std::vector<Wave> terms = ModelTerms(order, trend, frequency, moments.front().Time());
  std::vector<Wave> productWaves;
  for (std::size_t row = 0; row < terms.size(); ++row)
  {
    termNames.push_back(terms[row].Name());
    for (std::size_t column = 0; column <= row; ++column)
      gram.push_back(Multiply(terms[row], terms[column], productWaves));
  }
  regressors = Tabulate(terms, moments, centre);
  products = Tabulate(productWaves, moments, centre);
  productCount = static_cast<int>(productWaves.size());
}
} // namespace bfast
