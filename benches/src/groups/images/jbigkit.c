/* JBIG-KIT from memory to memory, with the settings of our encoder. */
#include <string.h>
#include <jbig.h>

static void append(unsigned char *bytes, size_t len, void *end) {
    memcpy(*(unsigned char **)end, bytes, len);
    *(unsigned char **)end += len;
}

size_t encode(unsigned char *pixels, size_t width, size_t height, unsigned char *output) {
    struct jbg_enc_state state;
    unsigned char *end = output;
    jbg_enc_init(&state, width, height, 1, &pixels, append, &end);
    jbg_enc_layers(&state, 0);
    jbg_enc_options(&state, 0, JBG_TPBON, 128, 0, 0);
    jbg_enc_out(&state);
    jbg_enc_free(&state);
    return end - output;
}

/* Returns whether the file decodes to `expected`. */
int decodes_to(unsigned char *file, size_t len, const unsigned char *expected) {
    struct jbg_dec_state state;
    jbg_dec_init(&state);
    int same = jbg_dec_in(&state, file, len, NULL) == JBG_EOK &&
               !memcmp(jbg_dec_getimage(&state, 0), expected, jbg_dec_getsize(&state));
    jbg_dec_free(&state);
    return same;
}
