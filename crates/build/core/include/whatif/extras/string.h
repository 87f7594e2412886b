/* The less common parts of string.h. */
#pragma once

WHATIF_BEGIN_C
void bzero(void *bytes, size_t size);
void *memmem(const void *bytes, size_t size, const void *part, size_t part_size);
char *stpcpy(char *to, const char *from);
char *strcasestr(const char *text, const char *part);
size_t strlcat(char *to, const char *from, size_t size);
char *strlwr(char *text);
char *strndup(const char *text, size_t most);
char *strrev(char *text);
char *strsep(char **rest, const char *separators);
char *strupr(char *text);
WHATIF_END_C
