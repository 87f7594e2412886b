/* Streams. The standard ones are the console, and others are made as avr-libc makes them. */
#pragma once

typedef struct __file {
  int (*put)(char c, struct __file *stream);
  int (*get)(struct __file *stream);
  /* Set wherever `put` is, so that a program without streams of its own links no code for them. */
  int (*print)(struct __file *stream, const char *format, va_list values);
  void *udata;
  uint8_t flags;
} FILE;

WHATIF_BEGIN_C
extern FILE *whatif_streams[3];
int whatif_print_bytewise(FILE *stream, const char *format, va_list values);

FILE *fdevopen(int (*put)(char, FILE *), int (*get)(FILE *));
int fclose(FILE *stream);
int fflush(FILE *stream);
int fgetc(FILE *stream);
char *fgets(char *buffer, int size, FILE *stream);
int fprintf(FILE *stream, const char *format, ...);
int fputc(int c, FILE *stream);
int fputs(const char *text, FILE *stream);
size_t fwrite(const void *items, size_t size, size_t count, FILE *stream);
int vfprintf(FILE *stream, const char *format, va_list values);
int getchar(void);
int getc(FILE *stream);
int putc(int c, FILE *stream);
size_t fread(void *items, size_t size, size_t count, FILE *stream);
void clearerr(FILE *stream);
int feof(FILE *stream);
int ferror(FILE *stream);
#ifdef __AVR__
/* These are not defined. The libraries that bring <cstdio> to an AVR need them declared. */
char *gets(char *buffer);
int ungetc(int c, FILE *stream);
int scanf(const char *format, ...);
int vscanf(const char *format, va_list values);
int fscanf(FILE *stream, const char *format, ...);
int vfscanf(FILE *stream, const char *format, va_list values);
#endif
#ifdef WHATIF_STANDARD_LIBRARY
/* There are no files, but <cstdio> and <algorithm> clash unless this is declared. */
int remove(const char *path);
#endif
WHATIF_END_C

#define stdin (whatif_streams[0])
#define stdout (whatif_streams[1])
#define stderr (whatif_streams[2])

#ifndef SEEK_SET
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#endif

#define _FDEV_SETUP_READ 1
#define _FDEV_SETUP_WRITE 2
#define _FDEV_SETUP_RW 3
#define _FDEV_ERR (-1)
#define _FDEV_EOF (-2)
#define FDEV_SETUP_STREAM(put, get, flags) {put, get, whatif_print_bytewise, 0, flags}
#define fdev_setup_stream(stream, put, get, flags) \
  ((void)(*(stream) = (FILE)FDEV_SETUP_STREAM(put, get, flags)))
#define fdev_set_udata(stream, data) ((void)((stream)->udata = (data)))
#define fdev_get_udata(stream) ((stream)->udata)
#define fprintf_P fprintf
#define fputs_P fputs
#define vfprintf_P vfprintf
