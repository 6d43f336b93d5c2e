#include "signal/wind/normals_simd.h"

#include "base/numbers.h"
#include "base/portable_math.h"
#include "base/random_lanes.h"
#include "base/simd.h"

void GB_SIMD(gb_normals_draw)(gb_random random, size_t count, double *normals) {
    const size_t at_once = 4 * (size_t)GB_RANDOM_LANES;
    for (size_t done = 0; done < count; done += at_once) {
        double values[4][GB_RANDOM_LANES];
        gb_random_lanes(&random, 1, 0, values);
        random.counter[0] += GB_RANDOM_LANES;
        for (int row = 0; row < 4; row += 2)
            for (int lane = 0; lane < GB_RANDOM_LANES; lane++) {
                const gb_phasor pair = gb_normal_pair(values[row][lane], values[row + 1][lane]);
                values[row][lane] = pair.cosine;
                values[row + 1][lane] = pair.sine;
            }
        memcpy(normals + done, values, gb_size_min(at_once, count - done) * sizeof *normals);
    }
}
