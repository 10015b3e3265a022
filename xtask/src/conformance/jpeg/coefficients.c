/* Prints what libjpeg reads from a JPEG file. Standard output gets each component's quantisers and
 * then its blocks, as native 16-bit numbers in raster order. Standard error gets the file offset of
 * each warning, one a line. The exit status is 1 if libjpeg gives up. */
#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>

static FILE *file;

static void report(j_common_ptr common, int level) {
    if (level < 0) {
        size_t unread = ((j_decompress_ptr)common)->src->bytes_in_buffer;
        fprintf(stderr, "%ld\n", ftell(file) - (long)unread);
    }
}

static void give_up(j_common_ptr common) {
    report(common, -1);
    exit(1);
}

int main(int argc, char **argv) {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    if (argc != 2 || !(file = fopen(argv[1], "rb"))) return 2;
    jpeg.err = jpeg_std_error(&errors);
    errors.emit_message = report;
    errors.error_exit = give_up;
    jpeg_create_decompress(&jpeg);
    jpeg_stdio_src(&jpeg, file);
    jpeg_read_header(&jpeg, TRUE);
    jvirt_barray_ptr *planes = jpeg_read_coefficients(&jpeg);

    for (int index = 0; index < jpeg.num_components; index++) {
        static const JQUANT_TBL none;
        jpeg_component_info *component = &jpeg.comp_info[index];
        const JQUANT_TBL *table = component->quant_table ? component->quant_table : &none;
        fwrite(table->quantval, sizeof table->quantval, 1, stdout);
        for (JDIMENSION y = 0; y < component->height_in_blocks; y++) {
            JBLOCKARRAY rows = jpeg.mem->access_virt_barray((j_common_ptr)&jpeg, planes[index], y, 1, FALSE);
            fwrite(rows[0], sizeof(JBLOCK), component->width_in_blocks, stdout);
        }
    }
    return 0;
}
