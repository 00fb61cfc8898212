#include "run/otbBFASTLiteJob.h"

#include "core/settings/SharedSettings.h"

namespace otb::Wrapper
{
namespace
{
bfast::Settings CheckAndShare(const bfast::LiteSettings& settings)
{
  settings.Check();
  return bfast::SharedSettings<bfast::Settings>(settings);
}
} // namespace

void BFASTLiteJob::Keys::Declare()
{
  segments.Declare();
  segments.DeclareShortest();
  dates.Declare();
  model.Declare();
  input.Declare();
}

bfast::LiteSettings BFASTLiteJob::Keys::Read() const
{
  bfast::Settings shared;
  model.Read(shared);
  input.Read(shared);
  auto settings = bfast::SharedSettings<bfast::LiteSettings>(shared);
  segments.Read(settings);
  return settings;
}

BFASTLiteJob::BFASTLiteJob(const Keys& keys, bfast::LiteSettings given)
  : BFASTJob(keys.input, keys.dates, CheckAndShare(given)), settings(std::move(given))
{
}
} // namespace otb::Wrapper
