#pragma once

#include "bfast/Stack.h"

// These read what attributes say of stored numbers, by the CF conventions and their relatives. Numbers are as GDAL
// writes them in metadata: 7, or {1,2}.

namespace bfast
{
/** Reads the scale and offset among the attributes. */
BandEncoding PackingOf(const Metadata& attributes);

/** Adds _FillValue, missing_value and nodata, each of which may be a list. */
void AddMissingValues(const Metadata& attributes, BandEncoding& encoding);

/** Adds valid_range, valid_min and valid_max. Returns whether they were in scaled units, not in stored ones. */
bool AddValidRange(const Metadata& attributes, BandEncoding& encoding);
} // namespace bfast
