// Lets a prebuilt binary that was linked against a new glibc load on glibc 2.28. The linker's --wrap
// (see binding.gyp) sends calls here, those of the static libstdc++ too, and each goes on to the first
// version of its function. If `npm run prebuilds` names another symbol as too new, add it in both places.
#ifdef BLOCKFM_OLD_GLIBC

#include <pthread.h>

#ifdef __aarch64__
#define BLOCKFM_FIRST_VERSION(name) __asm__(".symver first_" #name ", " #name "@GLIBC_2.17")
#else
#define BLOCKFM_FIRST_VERSION(name) __asm__(".symver first_" #name ", " #name "@GLIBC_2.2.5")
#endif

BLOCKFM_FIRST_VERSION(log2);
// Before glibc 2.34 these two are in libpthread, which Node loads ahead of libc.
BLOCKFM_FIRST_VERSION(pthread_create);
BLOCKFM_FIRST_VERSION(pthread_join);

extern "C" {

double first_log2(double value);
int first_pthread_create(pthread_t* thread, const pthread_attr_t* options, void* (*run)(void*), void* data);
int first_pthread_join(pthread_t thread, void** result);

double __wrap_log2(double value) { return first_log2(value); }

int __wrap_pthread_create(pthread_t* thread, const pthread_attr_t* options, void* (*run)(void*), void* data) {
  return first_pthread_create(thread, options, run, data);
}

int __wrap_pthread_join(pthread_t thread, void** result) { return first_pthread_join(thread, result); }

// New in glibc 2.32. Node always has several threads.
char __libc_single_threaded = 0;
}

#endif
