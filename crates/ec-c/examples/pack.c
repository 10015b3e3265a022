/* Compresses standard input to standard output, or with -d restores it:
 *   cc pack.c $(pkg-config --cflags --libs ec) -o pack && ./pack < photo.jpg > photo.jpg.ec */
#include <ec.h>
#include <stdio.h>
#include <string.h>

static ptrdiff_t read_file(void *file, uint8_t *buffer, size_t capacity) {
    size_t len = fread(buffer, 1, capacity, file);
    return ferror(file) ? -1 : (ptrdiff_t)len;
}

static int write_file(void *file, const uint8_t *bytes, size_t len) {
    return fwrite(bytes, 1, len, file) != len;
}

int main(int argc, char **argv) {
    ec_status status =
        argc > 1 && strcmp(argv[1], "-d") == 0
            ? ec_decompress_stream(read_file, stdin, write_file, stdout, UINT64_MAX, 0)
            : ec_compress_stream(read_file, stdin, write_file, stdout, EC_LEVEL_DEFAULT, 0);
    if (status != EC_OK) {
        fprintf(stderr, "pack: %s\n", ec_last_error());
        return 1;
    }
    return fflush(stdout) != 0;
}
