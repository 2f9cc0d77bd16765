/* The floating-point modes that hosts set. Other processors are tested only in the default mode. */
#ifndef RNM_TESTS_FLOAT_MODE_H
#define RNM_TESTS_FLOAT_MODE_H

#if defined(__x86_64__) && defined(__MINGW32__)
#include <xmmintrin.h>

/* The x87's control word, which MinGW's exp, log and pow follow, and then MXCSR. First the default; 53 and 24
 * bits on the x87; its rounding down, up and to zero; its traps. Then the modes of other systems, as below.
 */
static const unsigned float_modes[] = {0x037f1f80, 0x027f1f80, 0x007f1f80, 0x077f1f80, 0x0b7f1f80,
                                       0x0f7f1f80, 0x03401f80, 0x037f9f80, 0x037f1fc0, 0x037f9fc0,
                                       0x037f3f80, 0x037f5f80, 0x037f7f80, 0x02400000};

static inline void set_float_mode(unsigned mode) {
    const unsigned short word = (unsigned short)(mode >> 16);
    __asm__ volatile("fnclex; fldcw %0" : : "m"(word));
    _mm_setcsr(mode & 0xffffU);
}
/* Without the sticky flags. fstcw traps if the library left an unmasked one raised. */
static inline unsigned float_mode(void) {
    unsigned short word = 0;
    __asm__ volatile("fstcw %0" : "=m"(word));
    return (unsigned)word << 16 | (_mm_getcsr() & ~0x3fU);
}
#elif defined(__x86_64__)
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
