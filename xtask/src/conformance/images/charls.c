/* CharLS as a program. Samples are bytes up to 8 bits and native 16-bit words above; pixel by pixel
 * if the file is interleaved, and plane by plane if not.
 *
 *   peer FILE                                                       decodes
 *   peer FILE WIDTH HEIGHT BITS COMPONENTS NEAR INTERLEAVE TRANSFORM MAXVAL T1 T2 T3 RESET  encodes
 */
#include <charls/charls.h>
#include <stdio.h>
#include <stdlib.h>

#define CALL(name, ...)                                            \
    if ((status = charls_jpegls_##name(coder, ##__VA_ARGS__)) != 0) \
        return fprintf(stderr, #name " gave error %d\n", status), 1

int main(int count, char **words) {
    static char input[1 << 26], output[1 << 27];
    size_t input_len = fread(input, 1, sizeof input, fopen(words[1], "rb")), len;
    int status, n[12];
    if (count == 2) {
        charls_jpegls_decoder *coder = charls_jpegls_decoder_create();
        CALL(decoder_set_source_buffer, input, input_len);
        CALL(decoder_read_header);
        CALL(decoder_get_destination_size, 0, &len);
        CALL(decoder_decode_to_buffer, output, sizeof output, 0);
    } else {
        for (int i = 0; i < 12; i++) n[i] = atoi(words[2 + i]);
        charls_jpegls_encoder *coder = charls_jpegls_encoder_create();
        CALL(encoder_set_frame_info, &(charls_frame_info){n[0], n[1], n[2], n[3]});
        CALL(encoder_set_near_lossless, n[4]);
        CALL(encoder_set_interleave_mode, n[5]);
        CALL(encoder_set_color_transformation, n[6]);
        CALL(encoder_set_preset_coding_parameters, &(charls_jpegls_pc_parameters){n[7], n[8], n[9], n[10], n[11]});
        CALL(encoder_set_destination_buffer, output, sizeof output);
        CALL(encoder_write_standard_spiff_header, CHARLS_SPIFF_COLOR_SPACE_NONE, 0, 1, 1);
        CALL(encoder_encode_from_buffer, input, input_len, 0);
        CALL(encoder_get_bytes_written, &len);
    }
    return fwrite(output, 1, len, stdout) != len;
}
