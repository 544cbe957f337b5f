/* Users' text on its way to a terminal, which it must not be able to steer. */
#ifndef KERB_BASE_TEXT_ESCAPE_H
#define KERB_BASE_TEXT_ESCAPE_H

#include <stdio.h>

/* The bytes of the control character that begins a UTF-8 text that is not empty; 0 if it is another. */
size_t kerb_control_length(const char *text);

/* Prints text, which may be NULL, with controls as C's octal escapes. Unless `quote` is empty, it goes on
 * both sides, and it and backslashes within are escaped. */
void kerb_print_escaped(FILE *file, const char *text, const char *quote);

#endif
