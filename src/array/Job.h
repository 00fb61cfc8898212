#pragma once

#include "array/CubeReader.h"
#include "array/ResultWriter.h"
#include "core/methods/StateFormat.h"
#include "report/PixelFiles.h"

namespace bfast::array
{
/** A request is all that decides a run but its pixels. It is plain data, so that other processes can plan the same. */
struct Request
{
  std::string method;
  /** These are the keys of the method and of the engine, and freq and origin. */
  KeyValues keys;
  /** There is a date for each band, or none for a regular series. */
  std::vector<std::string> dates;
  std::int64_t bandCount = 0;
  Element element;
  /** These say what the numbers mean, as a netCDF variable's do. */
  Metadata attributes{};
  /** An update has the metadata of the result that it resumes, and a plot may have those of the one that it follows. */
  std::optional<Metadata> resume{}, like{};
  bool masksByDate = false;
  bool hasOther = false;
};

struct Messages
{
  std::vector<std::string> log, warnings;
};

/** A job does for arrays in memory what the filter and the applications do for files. Its steps are declared in the
 * order in which they are taken. Each throws Error, with the words of the applications. */
class Job
{
public:
  explicit Job(Request request);

  const Plan& GetPlan() const { return *m_Plan; }
  /** Returns the input's bands that cubes must hold, ascending. An update wants only those that it can take in. */
  const std::vector<int>& WantedBands() const { return m_WantedBands; }
  /** Names the bands of the earlier result that the cubes of an update must hold. */
  std::vector<std::string> EarlierBandNames() const;
  /** Returns what the result records. */
  Metadata Items() const;

  /** Leaves those dates out of an update that the whole image shows to bring nothing. This may change the bands. */
  void LeaveOutIdleDates(const Cube& image, int threads);
  /** A job that is run in parts cannot do that, as its bands are fixed. This warns of what a sample shows instead. */
  void WarnOfEmptyDates(const Cube& sample);

  /** A plan that awaits the guard gets its shifts from a sample, or from the items of a job that has seen one. */
  void RunGuard(const Cube& sample, int threads);
  void TakeGuard(const Metadata& items);

  /** `isWhole` says that the cube stands for the whole image, so that an update can be refused for what it shows. */
  void Run(const Cube& cube, const ResultArrays& arrays, int threads, bool isWhole, const Progress& progress = {});

  /** Shows the working on a cube of one pixel, in place of the guard and the run. */
  PixelFiles Explain(const Cube& pixel, const std::string& title);

  /** Returns what the steps have had to say since the last call. */
  Messages TakeMessages();

private:
  void SettleKeys();
  void ReadTimeAxis();
  void MakePlan(const std::optional<Moment>& firstEmpty = {});
  CubeReader OpenReader(const Cube& cube) const;
  std::optional<Moment> FindEmptyTail(const Cube& cube) const;
  void Note(const std::vector<std::string>& lines);
  void Warn(const std::vector<std::string>& warnings);

  Request m_Request;
  std::shared_ptr<Method> m_Method;
  EngineChoice m_Choice;
  std::optional<double> m_Frequency, m_Origin;
  std::optional<StateRecord> m_State;
  TimeAxis m_Axis;
  BandEncoding m_Encoding;
  std::optional<Plan> m_Plan;
  std::vector<int> m_WantedBands;
  Messages m_Messages;
  /** This counts the plan's warnings that TakeMessages has returned. It is empty before the first call. */
  std::optional<std::size_t> m_ToldOfPlan;
};

/** Returns the keys that a request for this method may have besides the method's own. They are bound to the members. */
Keys KeysOfRun(const Method& method, EngineChoice& choice, std::optional<double>& frequency,
               std::optional<double>& origin);
} // namespace bfast::array
