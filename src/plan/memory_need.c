#include "plan/memory_need.h"

#include "base/numbers.h"

static const gb_memory_part program = {"the program itself: start fewer ranks on each node",
                                       .each_bytes = 25e6};

static double part_bytes(const gb_memory_part *part, const gb_host *host) {
    const size_t ranks = part->ranks_that_use ? gb_size_min(part->ranks_that_use, host->ranks) : host->ranks;
    return (double)ranks * part->each_bytes + host->leads * part->leading_bytes;
}

static double total_bytes(const gb_memory_need *need, const gb_host *host) {
    double bytes = part_bytes(&program, host);
    for (const gb_memory_part *part = need->of; part->what; part++)
        bytes += part_bytes(part, host);
    return bytes;
}

double gb_memory_need_bytes(const gb_memory_need *need, size_t ranks) {
    return total_bytes(need, &(gb_host){.ranks = ranks, .leads = true});
}

static gb_status check_host(const gb_memory_need *need, const gb_host *host, gb_error *error) {
    const double bytes = total_bytes(need, host);
    if (bytes <= host->limit_bytes)
        return GB_OK;
    const gb_memory_part *largest = &program;
    for (const gb_memory_part *part = need->of; part->what; part++)
        largest = part_bytes(part, host) > part_bytes(largest, host) ? part : largest;
    return GB_REFUSE(
        error,
        "with %zu rank%s on node %s the study needs about %.2f GB of memory, and there are %.2f. "
        "The largest part is for %s",
        host->ranks, host->ranks == 1 ? "" : "s", host->name, bytes / 1e9, host->limit_bytes / 1e9,
        largest->what);
}

gb_status gb_memory_need_check(const gb_memory_need *need, const gb_hosts *hosts, gb_error *error) {
    GB_TRY(check_host(need, &hosts->leading, error));
    return check_host(need, &hosts->tightest, error);
}

void gb_memory_need_describe(const gb_memory_need *need, gb_text *text) {
    const double alone_bytes = gb_memory_need_bytes(need, 1);
    gb_text_add(text, "Memory: about %.0f MB, and %.0f MB for each further rank", alone_bytes / 1e6,
                (gb_memory_need_bytes(need, 2) - alone_bytes) / 1e6);
}
