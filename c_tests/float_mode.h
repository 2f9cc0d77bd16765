/* The floating-point modes that hosts set. Other processors than these are tested in the default alone. */
#ifndef RNM_TESTS_FLOAT_MODE_H
#define RNM_TESTS_FLOAT_MODE_H

#ifdef __x86_64__
#include <xmmintrin.h>

/* The default; flush-to-zero; denormals-are-zero; both; rounding down, up and to zero; every trap. */
static const unsigned float_modes[] = {0x1f80, 0x9f80, 0x1fc0, 0x9fc0, 0x3f80, 0x5f80, 0x7f80, 0x0000};

static inline void set_float_mode(unsigned mode) { _mm_setcsr(mode); }
/* Without the sticky flags. */
static inline unsigned float_mode(void) { return _mm_getcsr() & ~0x3fU; }
#elif defined(__aarch64__)
/* The default; flush-to-zero; rounding up, down and to zero; the default NaN. */
static const unsigned float_modes[] = {0, 1U << 24, 1U << 22, 2U << 22, 3U << 22, 1U << 25};

static inline void set_float_mode(unsigned mode) {
    __asm__ volatile("msr fpcr, %0" : : "r"((unsigned long)mode));
}
static inline unsigned float_mode(void) {
    unsigned long mode = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return (unsigned)mode;
}
#else
static const unsigned float_modes[] = {0};

static inline void set_float_mode(unsigned mode) { (void)mode; }
static inline unsigned float_mode(void) { return 0; }
#endif

#endif
