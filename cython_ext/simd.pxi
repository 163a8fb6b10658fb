# Declarations of simd.h. Cython sees each vector type as a class with operators.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

cdef extern from "simd.h" nogil:
    enum:
        VECTOR_BYTES
        LANES
        WORD_LANES
        HALVES
        GROUP

    ctypedef float llr_lane
    ctypedef int mask_lane
    const llr_lane LLR_LIMIT

    cppclass mask:
        mask operator&(mask)
        mask operator|(mask)
        mask operator^(mask)
        mask operator+(mask)
        mask operator~()
        mask operator<<(int)
        mask operator>>(int)
        mask operator==(mask)
        mask operator<(mask)
        mask_lane operator[](Py_ssize_t)

    cppclass llrs:
        mask operator<(llrs)
        mask operator==(llrs)

    cppclass words:
        words operator&(words)
        words operator|(words)
        words operator^(words)
        words operator+(words)
        words operator-(words)
        words operator<<(int)
        words operator>>(int)

    cppclass floats:
        floats operator+(floats)
        floats operator-(floats)
        floats operator*(floats)
        floats operator/(floats)
        float operator[](Py_ssize_t)

    llrs blend(mask, llrs, llrs)
    mask blend(mask, mask, mask)
    llrs smaller(llrs, llrs)
    mask smaller(mask, mask)
    floats smaller(floats, floats)
    llrs larger(llrs, llrs)
    mask larger(mask, mask)
    floats larger(floats, floats)
    llrs shuffle(llrs, mask)
    mask shuffle(mask, mask)
    words low_halves(words, words)
    bint any_lane(mask)
    floats square_root(floats)
    llrs add(llrs, llrs)
    llrs subtract(llrs, llrs)
    llrs negate(llrs)
    llrs negate_where(mask, llrs)
    mask route_from(mask)
    mask lane_numbers()
    mask lane_in_group()
    mask permute(mask, mask)
    mask permute_two(mask, mask, mask)
    uint32_t lanes_below(mask, mask)
    int append_codes(mask_lane*, uint32_t, uint32_t, Py_ssize_t)
    int count_ones "__builtin_popcount"(unsigned int)
    int leading_zeros "__builtin_clz"(unsigned int)

    floats all_floats(float)
    words all_words(uint32_t)
    llrs all_llrs(llr_lane)
    mask all_masks(int)
    floats signed_to_floats(words)
    words shift_signed(words, int)

    floats as_floats[V](V)
    words as_words[V](V)
    llrs as_llrs[V](V)
    mask as_mask[V](V)
