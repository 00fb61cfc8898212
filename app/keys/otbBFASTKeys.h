#pragma once

#include "bfast/Dates.h"
#include "bfast/EngineChoice.h"
#include "bfast/Plan.h"
#include "otb/otbBFASTApplication.h"
#include "otb/otbBFASTInput.h"
#include "run/otbBFASTImpliedKeys.h"

// Groups of keys. An application holds those that it takes, has them declared in DoInit, and reads them when it runs.

namespace otb::Wrapper
{
class BFASTKeys
{
public:
  explicit BFASTKeys(BFASTApplication& application) : m_App(application) {}

protected:
  BFASTApplication& m_App;
};

/** The stack, its mask, and what counts as missing in it. */
class BFASTInputKeys : public BFASTKeys
{
public:
  using BFASTKeys::BFASTKeys;
  /** `in` comes first, ahead of the application's outputs. */
  void DeclareStack();
  void Declare();

  void Read(bfast::Settings& settings) const;
  /** These log what the input gives cause to warn of. */
  BFASTInput OpenStack() const;
  std::optional<BFASTInput> OpenMask() const;
  void LogValues(const BFASTInput& stack, const bfast::Settings& settings) const;
};

/** The time of each band. */
class BFASTDateKeys : public BFASTKeys
{
public:
  using BFASTKeys::BFASTKeys;
  void Declare();
  /** Logs where they came from, and what speaks against them. */
  bfast::FoundDates Read(const BFASTInput& stack) const;
};

/** The model of season and trend, and which breaks are accepted. */
class BFASTModelKeys : public BFASTKeys
{
public:
  using BFASTKeys::BFASTKeys;
  void Declare();
  void Read(bfast::Settings& settings) const;
};

/** The periods, the stable history and the test of BFAST Monitor. */
class BFASTMonitoringKeys : public BFASTKeys
{
public:
  using BFASTKeys::BFASTKeys;
  void Declare();
  void Read(bfast::Settings& settings) const;
};

/** The period and the segments of BFAST Lite. */
class BFASTSegmentKeys : public BFASTKeys
{
public:
  using BFASTKeys::BFASTKeys;
  void Declare();
  /** h, which monitoring has too. */
  void DeclareShortest();
  void Read(bfast::LiteSettings& settings) const;
};

/** Other defaults for the keys of the model and of monitoring. */
class BFASTPresetKeys : public BFASTKeys
{
public:
  using BFASTKeys::BFASTKeys;
  void Declare();
  /** Ahead of what a result records, unless that was made with the same preset. */
  void Imply(BFASTImpliedKeys& implied, const bfast::Metadata& recorded) const;
  /** Its name, unless it is R's. Logs what it has come to. */
  std::string Read(const bfast::Settings& settings) const;
};

class BFASTEngineKeys : public BFASTKeys
{
public:
  using BFASTKeys::BFASTKeys;
  void Declare();
  bfast::EngineChoice Read() const;
};

/** What a map comes with. */
class BFASTOutputKeys : public BFASTKeys
{
public:
  using BFASTKeys::BFASTKeys;
  void Declare();
  void DeclareForLite();
  std::vector<bfast::Layer> ReadLayers() const;
  void Read(bfast::LiteSettings& settings) const;
  /** Where `style` asks for it. */
  void WriteStyleBeside(const std::string& result, const bfast::Plan& plan) const;

private:
  void DeclareStyle();
};
} // namespace otb::Wrapper
