#include "store/seal.h"

#include <stdio.h>
#include <string.h>
#include <zlib.h>

#include "base/numbers.h"

#define LABEL "\ngustbid crc32 "

typedef struct {
    char text[GB_SEAL_BYTES + 1];
} seal;

static seal seal_for(uLong checksum) {
    seal made;
    (void)snprintf(made.text, sizeof made.text, LABEL "%08x\n", (unsigned)checksum);
    return made;
}

void gb_seal_append(void *image, size_t length) {
    memcpy((char *)image + length, seal_for(crc32_z(0, image, length)).text, GB_SEAL_BYTES);
}

static bool is_broken(FILE *file) {
    seal found = {""};
    const off_t length = fseeko(file, -GB_SEAL_BYTES, SEEK_END) == 0 ? ftello(file) : -1;
    if (length < 0 || fread(found.text, GB_SEAL_BYTES, 1, file) != 1 ||
        strncmp(found.text, LABEL, strlen(LABEL)) != 0 || fseeko(file, 0, SEEK_SET) != 0)
        return false;
    uLong checksum = 0;
    unsigned char block[1 << 16];
    for (size_t left = (size_t)length, got = 1; left && got; left -= got) {
        got = fread(block, 1, gb_size_min(left, sizeof block), file);
        checksum = crc32_z(checksum, block, got);
    }
    return strcmp(found.text, seal_for(checksum).text) != 0;
}

bool gb_seal_is_broken(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    const bool broken = is_broken(file);
    (void)fclose(file);
    return broken;
}
