#pragma once

#include "core/pixel/Series.h"
#include "core/plan/Schedule.h"
#include "core/settings/Keys.h"

namespace bfast
{
class Segmenter;

/** A method is a way to find breaks, such as BFAST Monitor or BFAST Lite, together with its settings. Engines, filters
 * and applications ask it for all that differs between methods. It must be owned by a shared pointer. */
class Method : public std::enable_shared_from_this<Method>
{
public:
  /** Writes one pixel's result bands. It owns its working memory, so each thread needs a routine of its own. */
  using PixelRoutine = std::function<void(Series, float* bands)>;
  using SegmenterMaker = std::function<std::unique_ptr<Segmenter>(const PlanView&)>;

  struct StatusText
  {
    /** It is empty for a status that the method never gives. */
    std::string meaning;
    /** The remedy says what to try where most pixels have the status. */
    std::string remedy{};
  };

  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;
  virtual ~Method() = default;

  /** Returns the value of BFASTPixel's key method, such as lite. */
  virtual std::string Name() const = 0;

  const Keys& GetKeys() const { return m_Keys; }
  /** Gives the keys their values as bfast::Settle does, and checks them together. */
  void Settle(const KeyValues& given, const Metadata& recorded = {});
  /** Throws Error, naming the key and what it allows. */
  virtual void Check() const = 0;
  /** Returns the settings that plans hold. Unless overridden, only the keys that all methods share have a value. */
  virtual Settings PlanSettings() const;

  /** Throws Error where settings, dates and bands do not go together. The settings must not change afterwards.
   * An update leaves out the dates from `firstEmpty` on. */
  Plan MakePlan(const TimeAxis& axis, const std::vector<BandEncoding>& encodings, const Archive& earlier = {},
                const std::optional<Moment>& firstEmpty = {}) const;

  /** The plan must outlive the routine. An engine passes its own segmenter, for methods that cut series. */
  virtual PixelRoutine MakeRoutine(const Plan& plan, const SegmenterMaker& makeSegmenter) const = 0;
  /** Whether the CPU and CUDA engines have code of their own for the method. If not, the CPU runs its routine. */
  virtual bool HasTunedEngines() const { return false; }
  /** Whether a pixel's time grows with the square of its dates. */
  virtual bool IsQuadratic() const { return true; }
  virtual bool CanResume() const { return false; }
  /** Whether it has the layer joint, for which a run takes another sensor's result. */
  virtual bool CanJoin() const { return false; }

  virtual StatusText Explain(Status status) const = 0;
  /** Returns lines for the log, of which the first tells of the plan's dates. */
  virtual std::vector<std::string> DescribePlan(const Plan& plan) const = 0;
  /** Returns what results record besides the keys and the dates. */
  virtual Metadata OwnItems(const Plan& /*plan*/) const { return {{"BFAST_METHOD", Name()}}; }

protected:
  Method() = default;

  Keys m_Keys;

private:
  /** Takes a schedule of all dates, drops those that the result does not depend on, and sets the periods. */
  virtual void CutSchedule(Schedule& schedule) const = 0;
  /** Appends the method's bands and warnings, and fills in its part of the view. */
  virtual void CompletePlan(PlanTables& tables, const TimeAxis& axis) const = 0;
};

/** A method derives from this, which binds the keys while the settings are still the defaults. */
template <class OwnSettings>
class MethodWith : public Method
{
public:
  explicit MethodWith(const OwnSettings& settings)
  {
    m_Keys = KeysOf(m_Settings);
    m_Settings = settings;
  }

  void Check() const final { m_Settings.Check(); }

protected:
  OwnSettings m_Settings;
};

/** Returns one of each method, with its defaults. BFAST Monitor is the first. */
std::vector<std::shared_ptr<Method>> MakeAllMethods();
std::shared_ptr<Method> MakeMethod(const std::string& name);
std::shared_ptr<Method> MakeMethod(const Settings& settings);
std::shared_ptr<Method> MakeMethod(const LiteSettings& settings);

/** Progress is shown, and an abort is heeded, between blocks. A segmentation's time can grow with the square of the
 * dates, so this limits its blocks to a few seconds at worst. They are whole batches where that allows. */
std::ptrdiff_t MostPixelsAtOnce(const Plan& plan);

/** Whether a raster with these metadata items is the result of a method. */
bool IsResult(const Metadata& items);
/** Throws Error, with the raster's name, if it is not. */
void RequireResult(const Metadata& items, const std::string& name);
std::string RecordedMethod(const Metadata& items);
/** Returns those of a result's items that hold for a plot by this method. */
Metadata InheritForPlot(const Method& method, Metadata items, bool hasSameStack);
/** Returns the version, the settings and the range of the dates, as BFAST_ items for a result's metadata. */
Metadata DescribeRun(const Plan& plan, const TimeAxis& axis);
Metadata DescribeProgram();
} // namespace bfast
