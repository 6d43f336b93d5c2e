#include "signal/site/deviation_line.h"

#include <math.h>

gb_deviation_line gb_deviation_line_fit(const double *speed, const double *std, size_t count,
                                        double lowest_speed, double highest_speed) {
    gb_deviation_line line = {0};
    double speed_squares = 0;
    double std_squares = 0;
    double products = 0;
    for (size_t i = 0; i < count; i++) {
        if (!(speed[i] >= lowest_speed && speed[i] <= highest_speed && std[i] > 0))
            continue;
        const double speed_apart = speed[i] - line.speed;
        const double std_apart = std[i] - line.std;
        line.speed += speed_apart / (double)++line.records;
        line.std += std_apart / (double)line.records;
        speed_squares += speed_apart * (speed[i] - line.speed);
        std_squares += std_apart * (std[i] - line.std);
        products += speed_apart * (std[i] - line.std);
    }
    line.slope_error = INFINITY;
    if (speed_squares > 0) {
        line.slope = products / speed_squares;
        line.slope_error =
            sqrt(fmax(std_squares - line.slope * products, 0) / (double)line.records / speed_squares);
    }
    return line;
}
