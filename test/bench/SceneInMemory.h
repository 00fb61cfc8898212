#pragma once

#include "AllCores.h"
#include "simulate/Scene.h"

namespace bfast::bench
{
constexpr int SceneWidth = 1000;

inline Settings WithHistory(History history)
{
  Settings settings;
  settings.history = history;
  return settings;
}

class SceneInMemory
{
public:
  SceneInMemory(SceneKind kind, int rows) : m_Scene(kind, 1)
  {
    const std::ptrdiff_t bands = m_Scene.BandCount();
    const bool cloudy = kind == SceneKind::Cloudy;
    std::vector<float> pixel(bands);
    for (int y = 0; y < rows; ++y)
      for (int x = 0; x < SceneWidth; ++x)
      {
        m_Scene.Fill(x, y, pixel.data());
        if (cloudy)
          m_Integers.insert(m_Integers.end(), pixel.begin(), pixel.end());
        else
          m_Floats.insert(m_Floats.end(), pixel.begin(), pixel.end());
      }
    view = {cloudy ? static_cast<const void*>(m_Integers.data()) : m_Floats.data(),
            cloudy ? SampleType::Int16 : SampleType::Float32, std::ptrdiff_t{rows} * SceneWidth, bands, 1};
  }

  Plan MakePlan(Settings settings) const
  {
    if (m_Scene.Kind() == SceneKind::Cloudy)
      settings.start = settings.start.value_or(Date{2016, 1, 1});
    else
    {
      settings.historyDates = 100;
      settings.h = 0.5;
      settings.horizon = 2;
    }
    return {settings, m_Scene.Axis(), Encodings()};
  }

  Plan MakePlan(const LiteSettings& settings) const { return Plan::ForLite(settings, m_Scene.Axis(), Encodings()); }

  BlockView view;

private:
  std::vector<BandEncoding> Encodings() const
  {
    BandEncoding encoding;
    encoding.type = view.type;
    if (m_Scene.Kind() == SceneKind::Cloudy)
      encoding.noData = Scene::CloudyNoData;
    return {static_cast<std::size_t>(m_Scene.BandCount()), encoding};
  }

  Scene m_Scene;
  std::vector<float> m_Floats;
  std::vector<std::int16_t> m_Integers;
};

/** A million pixels, made at the first call. */
inline const SceneInMemory& SceneOf(SceneKind kind)
{
  if (kind == SceneKind::Paper)
  {
    static const SceneInMemory paper(kind, 1000);
    return paper;
  }
  static const SceneInMemory cloudy(kind, 1000);
  return cloudy;
}
} // namespace bfast::bench
