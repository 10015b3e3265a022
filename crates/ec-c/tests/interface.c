/* Every function, with good and bad arguments: `interface PHOTO.jpg PHOTO.jpg.ec`.
 * Buffers are allocated at their exact size, so that valgrind sees any overrun. */
#undef NDEBUG
#include <assert.h>
#include <ec.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FAILS(call, code, words) assert((call) == (code) && strstr(ec_last_error(), words))

static ec_buffer photo, packed;

static ec_buffer load(const char *path) {
    FILE *file = fopen(path, "rb");
    assert(file && fseek(file, 0, SEEK_END) == 0);
    ec_buffer all = {NULL, (size_t)ftell(file)};
    all.data = malloc(all.len);
    rewind(file);
    assert(fread(all.data, 1, all.len, file) == all.len && fclose(file) == 0);
    return all;
}

static void one_call(void) {
    size_t len;
    uint64_t claimed;
    uint8_t *out = malloc(packed.len), *back = malloc(photo.len), *tiny = malloc(9);
    assert(ec_compress(photo.data, photo.len, out, packed.len, &len, EC_LEVEL_DEFAULT, 0) == EC_OK);
    assert(len == packed.len && memcmp(out, packed.data, len) == 0 && len < photo.len);
    assert(ec_decompressed_len(out, len, &claimed) == EC_OK && claimed == photo.len);
    assert(ec_decompress(out, len, back, photo.len, &len, 2) == EC_OK);
    assert(len == photo.len && memcmp(back, photo.data, len) == 0);

    FAILS(ec_decompress(out, packed.len, tiny, 9, &len, 1), EC_ERROR_SHORT_BUFFER, "has 9");
    assert(len == photo.len);
    FAILS(ec_compress(out, 999, tiny, 9, &len, EC_LEVEL_FAST, 1), EC_ERROR_SHORT_BUFFER, "has 9");
    assert(len > 900 && len <= ec_compress_bound(999) && ec_compress_bound(SIZE_MAX) == SIZE_MAX);
    FAILS(ec_decompress(out, 99, back, photo.len, &len, 1), EC_ERROR_TRUNCATED, "cut short");
    FAILS(ec_decompress(photo.data, 99, back, 99, &len, 1), EC_ERROR_WRONG_FORMAT, ".ec");
    out[packed.len - 1] ^= 1;
    FAILS(ec_decompress(out, packed.len, back, photo.len, &len, 1), EC_ERROR_DAMAGED, "checksum");
    assert(len == 0);

    assert(ec_compress(NULL, 0, out, packed.len, &len, EC_LEVEL_MAX, 1) == EC_OK);
    assert(ec_decompress(out, len, NULL, 0, &len, 1) == EC_OK && len == 0);
    FAILS(ec_compress(NULL, 1, tiny, 9, &len, 0, 1), EC_ERROR_ARGUMENT, "input is NULL");
    FAILS(ec_compress(out, 1, NULL, 9, &len, 0, 1), EC_ERROR_ARGUMENT, "output is NULL");
    FAILS(ec_compress(out, 1, tiny, 9, NULL, 0, 1), EC_ERROR_ARGUMENT, "output_len is NULL");
    FAILS(ec_compress(out, SIZE_MAX, tiny, 9, &len, 0, 1), EC_ERROR_ARGUMENT, "long");
    FAILS(ec_compress(out, 1, tiny, 9, &len, 7, 1), EC_ERROR_ARGUMENT, "level 7");
    FAILS(ec_decompressed_len(out, 1, NULL), EC_ERROR_ARGUMENT, "NULL");
    free(out), free(back), free(tiny);
}

static ptrdiff_t read_some(void *context, uint8_t *buffer, size_t capacity) {
    ec_buffer *rest = context;
    size_t len = capacity < rest->len ? capacity : rest->len;
    len = len < 777 ? len : 777;
    memcpy(buffer, rest->data, len);
    rest->data += len, rest->len -= len;
    return (ptrdiff_t)len;
}

static ptrdiff_t read_too_much(void *context, uint8_t *buffer, size_t capacity) {
    (void)context, (void)buffer;
    return (ptrdiff_t)capacity + 1;
}

static int expect(void *context, const uint8_t *bytes, size_t len) {
    ec_buffer *rest = context;
    if (len > rest->len || memcmp(bytes, rest->data, len) != 0) return 5;
    rest->data += len, rest->len -= len;
    return 0;
}

static void *streams(void *unused) {
    assert(*ec_last_error() == 0);
    ec_buffer in = packed, out = photo;
    assert(ec_decompress_stream(read_some, &in, expect, &out, photo.len, 1) == EC_OK && !out.len);
    in = packed, out = packed;
    FAILS(ec_decompress_stream(read_some, &in, expect, &out, 99, 1), EC_ERROR_LIMIT, "99");
    in.data = photo.data, in.len = 99;
    FAILS(ec_compress_stream(read_some, &in, expect, &out, 1, 1), EC_ERROR_IO, "returned 5");
    FAILS(ec_compress_stream(read_too_much, NULL, expect, &out, 1, 1), EC_ERROR_IO, "read");
    FAILS(ec_compress_stream(NULL, NULL, expect, &out, 1, 1), EC_ERROR_ARGUMENT, "read is NULL");
    return unused;
}

static void optimising(void) {
    ec_buffer jpeg;
    assert(ec_jpeg_optimize(photo.data, photo.len, EC_JPEG_BASELINE, 1, &jpeg) == EC_OK);
    assert(jpeg.len < photo.len && memcmp(jpeg.data, "\xFF\xD8", 2) == 0);
    ec_buffer_free(&jpeg), ec_buffer_free(&jpeg), ec_buffer_free(NULL);
    FAILS(ec_jpeg_optimize(packed.data, 99, 0, 0, &jpeg), EC_ERROR_WRONG_FORMAT, "JPEG");
    assert(jpeg.data == NULL);
    FAILS(ec_jpeg_optimize(photo.data, 99, 9, 0, &jpeg), EC_ERROR_ARGUMENT, "form 9");
}

static void images(void) {
    uint16_t samples[30 * 20 * 3];
    ec_image back;
    ec_buffer file;
    for (int format = EC_IMAGE_JPEG_LS; format <= EC_IMAGE_JBIG; format++) {
        int is_jbig = format == EC_IMAGE_JBIG;
        ec_image image = {samples, 30, 20, is_jbig ? 1 : 3, is_jbig ? 1 : 4095};
        for (int k = 0; k < 1800; k++) samples[k] = (uint16_t)(k * k / 7 & image.max_value);
        assert(ec_image_encode(&image, format, 0, &file) == EC_OK);
        assert(ec_image_decode(file.data, file.len, 0, &back) == EC_OK);
        assert(back.width == 30 && back.height == 20 && back.max_value == image.max_value);
        assert(memcmp(back.samples, samples, 1200 * image.components) == 0);
        ec_image_free(&back), ec_image_free(&back), ec_image_free(NULL);
        assert(ec_image_decode(file.data, file.len, 599, &back) == EC_ERROR_LIMIT);
        assert(ec_image_decode(file.data, file.len / 2, 0, &back) != EC_OK && !back.samples);
        ec_buffer_free(&file);
    }
    ec_image huge = {samples, SIZE_MAX, 2, 1, 1}, empty = {NULL, 0, 0, 0, 0};
    FAILS(ec_image_encode(&huge, 0, 0, &file), EC_ERROR_ARGUMENT, "long");
    FAILS(ec_image_encode(&empty, 0, 0, &file), EC_ERROR_ARGUMENT, "zero");
    FAILS(ec_image_encode(&empty, EC_IMAGE_JBIG, 1, &file), EC_ERROR_ARGUMENT, "max_error");
    FAILS(ec_image_encode(NULL, 0, 0, &file), EC_ERROR_ARGUMENT, "image is NULL");
    FAILS(ec_image_decode(packed.data, 99, 0, &back), EC_ERROR_WRONG_FORMAT, "JBIG");
}

int main(int argc, char **argv) {
    assert(argc == 3 && strchr(ec_version(), '.'));
    photo = load(argv[1]), packed = load(argv[2]);
    one_call();
    pthread_t threads[2];
    for (int k = 0; k < 2; k++) assert(pthread_create(&threads[k], NULL, streams, NULL) == 0);
    optimising();
    images();
    for (int k = 0; k < 2; k++) assert(pthread_join(threads[k], NULL) == 0);
    free(photo.data), free(packed.data);
    return 0;
}
