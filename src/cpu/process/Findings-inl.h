namespace bfast::cpu::HWY_NAMESPACE
{
inline bool SummarisesProcess(const PlanView& plan)
{
  return plan.Wants(Layer::ProcessMax) || plan.Wants(Layer::ProcessMean);
}

/** The fit's margin may be this share of process_max, where that or process_mean is asked for. */
constexpr float LargestLayerError = 1e-3F;

/** This is what a process has found in each lane of a window. */
struct Findings
{
  /** These count the valid observations, and are known before the process starts. */
  Row<float> monitorCounts;
  /** The observation of the break is negative where there is none. */
  Row<float> crossings;
  Row<float> magnitudes;
  /** These two are only given where a layer or the state needs them. */
  Row<float> processMax, processMean;
};
} // namespace bfast::cpu::HWY_NAMESPACE
