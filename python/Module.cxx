// This is the module bfastmonitor._native. It only passes values between Python and src/array, and names no key or
// method.

#include "array/Job.h"
#include "core/methods/GuardSample.h"
#include "simulate/Scene.h"
#include "text/NumberList.h"

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <chrono>

namespace nb = nanobind;
using namespace nb::literals;

namespace bfast::array
{
namespace
{
template <class Number>
using Plane = nb::ndarray<Number, nb::c_contig, nb::device::cpu>;
using Texts = std::vector<std::string>;

/** nanobind's own arrays refuse swapped bytes and odd strides, so this reads NumPy's array interface. */
ArrayView ViewOf(const nb::object& array)
{
  const nb::object interface = array.attr("__array_interface__");
  return {static_cast<const std::byte*>(PyLong_AsVoidPtr(nb::object(interface["data"][0]).ptr())),
          Element::Parse(nb::cast<std::string>(interface["typestr"])),
          nb::cast<std::vector<std::ptrdiff_t>>(interface["shape"]),
          nb::cast<std::vector<std::ptrdiff_t>>(array.attr("strides"))};
}

template <class Number>
Number* EntriesOf(const Plane<Number>& plane, std::ptrdiff_t count)
{
  if (static_cast<std::ptrdiff_t>(plane.size()) != count)
    Fail("An array has ", plane.size(), " entries where the run needs ", count, '.');
  return plane.data();
}

/** This is a cube that keeps its arrays alive. */
struct HeldCube
{
  HeldCube(const nb::object& values, const nb::object& hidden, const nb::object& clear,
           const std::optional<Plane<const std::uint8_t>>& mask, const std::vector<Plane<const float>>& earlier,
           const std::optional<Plane<const double>>& other)
    : cube{ViewOf(values)}, arrays{values, hidden, clear}, maskPlane(mask), earlierPlanes(earlier), otherPlane(other)
  {
    if (cube.values.shape.empty())
      Fail("The array has no axis of time.");
    const std::ptrdiff_t pixels = cube.values.PixelCount();
    cube.hidden = hidden.is_none() ? std::nullopt : std::optional(ViewOf(hidden));
    cube.clear = clear.is_none() ? std::nullopt : std::optional(ViewOf(clear));
    cube.mask = mask ? EntriesOf(*mask, pixels) : nullptr;
    cube.other = other ? EntriesOf(*other, pixels) : nullptr;
    for (const Plane<const float>& band : earlier)
      cube.earlier.push_back(EntriesOf(band, pixels));
  }

  Cube cube;
  std::vector<nb::object> arrays;
  std::optional<Plane<const std::uint8_t>> maskPlane;
  std::vector<Plane<const float>> earlierPlanes;
  std::optional<Plane<const double>> otherPlane;
};

/** Python handles a signal only while it runs, so this lets it do so ten times a second. */
Progress CallingBack(const nb::object& report)
{
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds Pause(100);
  if (report.is_none())
    return {};
  return [&report, Pause, next = Clock::now() + Pause](double share) mutable
  {
    if (Clock::now() < next)
      return;
    const nb::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0)
      throw nb::python_error();
    report(share);
    next = Clock::now() + Pause;
  };
}

void RunJob(Job& job, const HeldCube& held, const Plane<float>& bands, const Plane<std::int64_t>& dates,
            std::int64_t ticksPerDay, int threads, bool isWhole, const nb::object& report)
{
  const std::ptrdiff_t pixels = held.cube.values.PixelCount();
  const ResultArrays arrays{EntriesOf(bands, pixels * job.GetPlan().View().resultBandCount), EntriesOf(dates, pixels),
                            ticksPerDay};
  const Progress progress = CallingBack(report);
  const nb::gil_scoped_release unlocked;
  job.Run(held.cube, arrays, threads, isWhole, progress);
}

nb::tuple ExplainJob(Job& job, const HeldCube& held, const std::string& title)
{
  const PixelFiles shown = [&]
  {
    const nb::gil_scoped_release unlocked;
    return job.Explain(held.cube, title);
  }();
  nb::list fits;
  for (const Curve& curve : shown.sketch.fits)
  {
    nb::list points;
    for (const auto& [time, value] : curve)
      points.append(nb::make_tuple(time, value));
    fits.append(points);
  }
  return nb::make_tuple(shown.summary, shown.svg, shown.csv, fits);
}

void DefineJob(nb::module_& module)
{
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;
  nb::class_<HeldCube>(module, "Cube")
      .def(nb::init<const nb::object&, const nb::object&, const nb::object&,
                    const std::optional<Plane<const std::uint8_t>>&, const std::vector<Plane<const float>>&,
                    const std::optional<Plane<const double>>&>(),
           "values"_a, "hidden"_a.none(), "clear"_a.none(), "mask"_a.none(), "earlier"_a, "other"_a.none());

  const auto make = [](Job* job, const std::string& method, const KeyValues& keys, const Texts& dates,
                       std::int64_t bandCount, const std::string& element, const Metadata& attributes,
                       const std::optional<Metadata>& resume, const std::optional<Metadata>& like, bool masksByDate,
                       bool hasOther)
  {
    new (job)
        Job({method, keys, dates, bandCount, Element::Parse(element), attributes, resume, like, masksByDate, hasOther});
  };
  const auto takeMessages = [](Job& job)
  {
    const Messages messages = job.TakeMessages();
    return std::pair(messages.log, messages.warnings);
  };
  nb::class_<Job>(module, "Job")
      .def("__init__", make, "method"_a, "keys"_a, "dates"_a, "band_count"_a, "element"_a, "attributes"_a,
           "resume"_a.none(), "like"_a.none(), "masks_by_date"_a, "has_other"_a)
      .def_prop_ro("bands", [](const Job& job) { return job.GetPlan().ResultBandNames(); })
      .def_prop_ro("uses_guard", [](const Job& job) { return job.GetPlan().GetSettings().UsesGuard(); })
      .def_prop_ro("date_count", [](const Job& job) { return job.GetPlan().Observations().size(); })
      .def_prop_ro("wanted_bands", &Job::WantedBands)
      .def_prop_ro("earlier_bands", &Job::EarlierBandNames)
      .def_prop_ro("items", &Job::Items)
      .def(
          "leave_out_idle_dates",
          [](Job& job, const HeldCube& image, int threads) { job.LeaveOutIdleDates(image.cube, threads); }, Unlocked())
      .def(
          "warn_of_empty_dates", [](Job& job, const HeldCube& sample) { job.WarnOfEmptyDates(sample.cube); },
          Unlocked())
      .def(
          "run_guard", [](Job& job, const HeldCube& sample, int threads) { job.RunGuard(sample.cube, threads); },
          Unlocked())
      .def("take_guard", &Job::TakeGuard)
      .def("run", RunJob, "cube"_a, "bands"_a.noconvert(), "dates"_a.noconvert(), "ticks_per_day"_a, "threads"_a,
           "is_whole"_a, "report"_a.none())
      .def("explain", ExplainJob)
      .def("take_messages", takeMessages);
}

nb::dict DescribeKey(const Key& key)
{
  constexpr std::array Kinds{"integer", "real", "flag", "choice", "text"};
  Texts options;
  for (const Binding::Option& option : key.binding.options)
    options.push_back(option.name);
  nb::dict entry;
  entry["name"] = key.name;
  entry["kind"] = key.Has(Key::List) ? "list" : Kinds.at(static_cast<std::size_t>(key.binding.kind));
  entry["options"] = options;
  entry["default"] = key.defaultText;
  entry["help"] = key.title + ". " + key.help;
  entry["is_of_maps"] = key.Has(Key::OfMaps);
  return entry;
}

nb::dict DescribeMethod(const Method& method)
{
  EngineChoice choice;
  std::optional<double> frequency, origin;
  nb::list keys;
  for (const Keys& table : {method.GetKeys(), KeysOfRun(method, choice, frequency, origin)})
    for (const Key& key : table)
      keys.append(DescribeKey(key));
  Texts statuses(StatusCount);
  for (int status = 0; status < StatusCount; ++status)
    statuses[status] = method.Explain(static_cast<Status>(status)).meaning;
  nb::dict entry;
  entry["keys"] = keys;
  entry["statuses"] = statuses;
  entry["can_resume"] = method.CanResume();
  entry["can_join"] = method.CanJoin();
  return entry;
}

nb::dict DescribeMethods()
{
  nb::dict methods;
  for (const std::shared_ptr<Method>& method : MakeAllMethods())
    methods[method->Name().c_str()] = DescribeMethod(*method);
  return methods;
}

Texts DatesOfScene(const Scene& scene)
{
  Texts dates;
  for (const Moment& moment : scene.Axis().moments)
    dates.push_back(moment.ToString());
  return dates;
}

void FillWithScene(const Scene& scene, const nb::ndarray<std::int16_t, nb::ndim<3>, nb::device::cpu>& cube)
{
  std::vector<float> series(scene.BandCount());
  const auto values = cube.view();
  for (std::size_t y = 0; y < cube.shape(1); ++y)
    for (std::size_t x = 0; x < cube.shape(2); ++x)
    {
      scene.Fill(static_cast<int>(x), static_cast<int>(y), series.data());
      for (std::size_t date = 0; date < cube.shape(0); ++date)
        values(date, y, x) = static_cast<std::int16_t>(series.at(date));
    }
}

void DefineModule(nb::module_& module)
{
  nb::register_exception_translator(
      [](const std::exception_ptr& fault, void* /*payload*/)
      {
        try
        {
          std::rethrow_exception(fault);
        }
        catch (const Error& error)
        {
          PyErr_SetString(PyExc_ValueError, error.what());
        }
      });
  module.attr("version") = BFAST_VERSION;
  module.def("describe_methods", DescribeMethods);
  module.def("recorded_method", RecordedMethod);
  module.def("require_result", RequireResult);
  module.def("format_number", FormatNumber);
  module.def("parse_mask_values", ParseMaskValues);
  module.def("guard_step", GuardStep);
  DefineJob(module);
  nb::class_<Scene>(module, "Scene")
      .def("__init__", [](Scene* scene, int seed) { new (scene) Scene(SceneKind::Cloudy, seed); })
      .def_prop_ro("dates", DatesOfScene)
      .def("fill", FillWithScene, "cube"_a.noconvert(), nb::call_guard<nb::gil_scoped_release>());
}
} // namespace
} // namespace bfast::array

NB_MODULE(_native, module)
{
  bfast::array::DefineModule(module);
}
