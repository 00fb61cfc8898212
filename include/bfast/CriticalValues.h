#pragma once

namespace bfast
{
/** The c of the MOSUM boundary: the published value where there is one, as in R, else the simulated one. */
double MosumCriticalValue(double h, double horizon, double level);

/** Interpolated in this project's own table, also where a published value exists. */
double SimulatedMosumCriticalValue(double h, double horizon, double level);

/** The a of the CUSUM boundary. */
double CusumCriticalValue(double level);

/** The b that the scaled sum of recursive residuals exceeds with probability `level`. */
double RocCriticalValue(double level);
} // namespace bfast
