/* The XML of ENTSO-E's Transparency Platform (IEC 62325) as a table, with a row for each step of each series.
 *
 * A document holds TimeSeries, each of those Periods with a start, an end and a resolution, and each of those
 * Points. The Point at position n starts n - 1 steps after its Period. On a curve of type A01 it lasts one
 * step. On one of type A03 it lasts until the next Point or the Period's end, so repeated values are left
 * out. Every other field of a series or a Point becomes a column, by which `where` can choose. */
#ifndef GB_INPUT_FILE_CONTAINER_MARKET_DOCUMENT_H
#define GB_INPUT_FILE_CONTAINER_MARKET_DOCUMENT_H

#include "input/file/container/unpacking.h"

gb_status gb_market_document_convert(gb_unpacking *job, const gb_location *file, gb_location *table,
                                     gb_error *error);

#endif
