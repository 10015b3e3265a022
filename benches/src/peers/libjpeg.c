/* libjpeg's coefficient interface, with errors as return values. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>

typedef struct {
    struct jpeg_decompress_struct source;
    struct jpeg_error_mgr errors;
    jmp_buf escape;
    jvirt_barray_ptr *planes;
    unsigned char *written;
} Picture;

static void leave(j_common_ptr codec) { longjmp(((Picture *)codec->client_data)->escape, 1); }

void picture_free(Picture *picture) {
    jpeg_destroy_decompress(&picture->source);
    free(picture->written);
    free(picture);
}

Picture *picture_read(const unsigned char *file, size_t len) {
    Picture *volatile picture = calloc(1, sizeof(Picture));
    if (!picture) return NULL;
    picture->source.err = jpeg_std_error(&picture->errors);
    picture->errors.error_exit = leave;
    picture->source.client_data = picture;
    if (setjmp(picture->escape)) {
        picture_free(picture);
        return NULL;
    }
    jpeg_create_decompress(&picture->source);
    jpeg_mem_src(&picture->source, file, len);
    jpeg_read_header(&picture->source, TRUE);
    picture->planes = jpeg_read_coefficients(&picture->source);
    return picture;
}

/* Writes with the tables of Annex K, or with libjpeg's progressive script and optimal tables. */
const unsigned char *picture_write(Picture *picture, int progressive, size_t *len) {
    struct jpeg_compress_struct sink = {.err = &picture->errors, .client_data = picture};
    unsigned long written_len = 0;
    free(picture->written);
    picture->written = NULL;
    if (setjmp(picture->escape)) {
        picture->written = NULL;
        return NULL;
    }
    jpeg_create_compress(&sink);
    jpeg_mem_dest(&sink, &picture->written, &written_len);
    jpeg_copy_critical_parameters(&picture->source, &sink);
    if (progressive) jpeg_simple_progression(&sink);
    jpeg_write_coefficients(&sink, picture->planes);
    jpeg_finish_compress(&sink);
    jpeg_destroy_compress(&sink);
    *len = written_len;
    return picture->written;
}
