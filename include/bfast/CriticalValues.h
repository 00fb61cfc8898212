#pragma once

namespace bfast
{
/** Returns the c of the MOSUM boundary: the published value where there is one, as in R, else the simulated one. */
double MosumCriticalValue(double h, double horizon, double level);

/** Interpolates c in this project's own table, also where a published value exists. */
double SimulatedMosumCriticalValue(double h, double horizon, double level);

/** Returns the a of the CUSUM boundary. */
double CusumCriticalValue(double level);

/** Returns the b that the scaled sum of recursive residuals exceeds with probability `level`. */
double RocCriticalValue(double level);
} // namespace bfast
