// Times the CPU engine on a stack in memory, once for each line on its input. It uses only the public headers, so that
// compare.py can compile it against any release.
//
// usage: timer STACK monitor|lite [KEY VALUE]...

#include "AllCores.h"
#include "bfast/Dates.h"

#include <gdal.h>

#include <chrono>
#include <iostream>

namespace
{
using namespace bfast;

template <class Option>
std::optional<Option> Choose(const std::string& key, const std::optional<std::string>& name,
                             const std::map<std::string, Option>& options)
{
  if (name && options.count(*name) == 0)
    throw std::invalid_argument("The timer does not know " + key + ' ' + *name);
  return name ? std::optional(options.at(*name)) : std::nullopt;
}

/** The keys are spelt as for the applications, but only those that compare.py uses are known. */
Plan MakePlan(const StackDescription& stack, bool isLite, std::map<std::string, std::string> keys)
{
  const auto take = [&](const std::string& key)
  {
    const auto node = keys.extract(key);
    return node ? std::optional(node.mapped()) : std::nullopt;
  };
  const auto takeNumber = [&](const std::string& key, auto& member)
  {
    if (const std::optional<std::string> value = take(key))
      member = std::stod(*value);
  };
  Settings settings =
      Choose<Settings>("-preset", take("-preset"), {{"r", {}}, {"alerts", Settings::ForAlerts()}}).value_or(Settings());
  if (const std::optional<std::string> start = take("-start"))
    settings.start = ParseMoment(*start, "start");
  settings.history = Choose<History>("-history", take("-history"),
                                     {{"all", History::All}, {"bp", History::BaiPerron}, {"roc", History::Roc}})
                         .value_or(settings.history);
  if (const std::optional<std::string> layers = take("-layers"))
    settings.layers = ParseLayers(*layers);
  std::optional<double> frequency;
  takeNumber("-freq", frequency);
  takeNumber("-nhist", settings.historyDates);
  takeNumber("-order", settings.order);
  takeNumber("-h", settings.h);
  takeNumber("-horizon", settings.horizon);
  takeNumber("-window", settings.window);
  if (!keys.empty())
    throw std::invalid_argument("Unknown key " + keys.begin()->first);

  const TimeAxis axis =
      frequency ? TimeAxis::Regular(static_cast<int>(stack.bands.size()), *frequency) : FindDates(stack).axis;
  return isLite ? Plan::ForLite({}, axis, stack.Encodings()) : Plan(settings, axis, stack.Encodings());
}

/** Returns the samples in their stored type, pixel after pixel. */
std::vector<char> ReadPixels(const StackDescription& stack)
{
  GDALDatasetH file = GDALOpen(stack.name.c_str(), GA_ReadOnly);
  const GDALDataType type = GDALGetRasterDataType(GDALGetRasterBand(file, 1));
  const int size = GDALGetDataTypeSizeBytes(type);
  const auto bands = static_cast<int>(stack.bands.size());
  std::vector<char> samples(std::size_t{1} * stack.width * stack.height * bands * size);
  const CPLErr fault =
      GDALDatasetRasterIO(file, GF_Read, 0, 0, stack.width, stack.height, samples.data(), stack.width, stack.height,
                          type, bands, nullptr, size * bands, size * bands * stack.width, size);
  GDALClose(file);
  if (fault != CE_None)
    throw std::runtime_error("Cannot read " + stack.name);
  return samples;
}
} // namespace

int main(int argc, char** argv)
try
{
  const std::vector<std::string> words(argv, argv + argc);
  std::map<std::string, std::string> keys;
  for (std::size_t i = 3; i < words.size(); i += 2)
    keys[words[i]] = words.at(i + 1);
  const StackDescription stack = DescribeStack(words.at(1));
  const Plan plan = MakePlan(stack, words.at(2) == "lite", keys);
  const std::vector<char> samples = ReadPixels(stack);
  const BlockView block{samples.data(), stack.bands[0].encoding.type, std::ptrdiff_t{stack.width} * stack.height,
                        static_cast<std::ptrdiff_t>(stack.bands.size()), 1};
  const auto bands = static_cast<std::ptrdiff_t>(plan.ResultBandNames().size());
  std::vector<float> results(block.pixelCount * bands);
  const std::unique_ptr<Engine> engine = MakeCpuEngine(plan);

  for (std::string line; std::getline(std::cin, line);)
  {
    const auto start = std::chrono::steady_clock::now();
    bench::RunOnAllCores(*engine, block, bands, results.data());
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    std::cout << seconds.count() << '\n' << std::flush;
  }
}
catch (const std::exception& fault)
{
  std::cerr << fault.what() << '\n';
  return 1;
}
