"""Split delimited UTF-8 into cells, and give each distinct cell a code."""

import numpy as np

from cpython.bytearray cimport PyByteArray_AsString, PyByteArray_Resize
from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport NAN
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy

cdef enum:
    TAB = 9
    LINE_FEED = 10
    RETURN = 13
    SPACE = 32
    QUOTE = 34
    APOSTROPHE = 39

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15


cdef struct Slot:
    uint64_t key  # the text itself if it fits, which spares a look at the text
    int32_t length
    int32_t taken  # the code plus one


cdef class Buffer:
    """A growing array, which NumPy takes over without a copy."""

    cdef bytearray store
    cdef char* data
    cdef Py_ssize_t used, room

    def __cinit__(self):
        self.store = bytearray()
        self.data = PyByteArray_AsString(self.store)

    cdef int add(self, const void* item, Py_ssize_t size) except -1:
        if self.used + size > self.room:
            PyByteArray_Resize(self.store, (self.used + size) * 3 // 2)
            self.data, self.room = PyByteArray_AsString(self.store), len(self.store)
        memcpy(self.data + self.used, item, size)
        self.used += size
        return 0

    cdef view(self, dtype):
        return np.frombuffer(memoryview(self.store)[: self.used], dtype)


cdef class Cells:
    """A table's rows as codes. The empty cell has code 0, and blank rows are left out.

    Nothing may be added after `arrays`.
    """

    cdef Buffer text, offsets, numbers, codes, starts, widths, lines
    cdef bytearray index
    cdef Slot* slots
    cdef int bits
    cdef int32_t n_words
    cdef Py_ssize_t row_start

    def __cinit__(self):
        cdef int64_t zero = 0
        self.text, self.offsets, self.numbers = Buffer(), Buffer(), Buffer()
        self.codes, self.starts = Buffer(), Buffer()
        self.widths, self.lines = Buffer(), Buffer()
        self.offsets.add(&zero, 8)
        self.starts.add(&zero, 8)
        self.resize(4)
        self.intern(<const uint8_t*>b"", 0)

    def split(
        self,
        bytes data,
        Py_ssize_t at,
        int32_t line,
        uint8_t delimiter,
        bytes marks,
        Py_ssize_t longest,
    ):
        """Take the rows from byte `at`, up to the end or a line that is not plain.

        Returns that place and its line. A space as `delimiter` is any white space.
        `marks` are the bytes that may start a comment.
        """
        cdef const uint8_t* text = data
        cdef Py_ssize_t size = len(data), end
        cdef uint8_t[256] is_mark = [0] * 256
        cdef uint8_t mark
        for mark in marks:
            is_mark[mark] = True
        while at < size:
            end = plain_line_end(text, at, size)
            if end < 0 or end - at > longest:
                break
            if is_mark[text[skip(text, at, end, TAB)]]:
                break
            if not self.split_line(text, at, end, delimiter):
                self.codes.used = self.row_start
                break
            self.end_row(line)
            at = end + 1 + (text[end] == RETURN and text[end + 1] == LINE_FEED)
            line += 1
            if line % 65536 == 0:
                PyErr_CheckSignals()
        return min(at, size), line

    def code(self, str cell):
        """The code of a cell, which is given one if it is new."""
        cdef bytes raw = cell.encode("utf-8", "surrogatepass")
        return self.intern(raw, len(raw))

    def find(self, str cell):
        """The code of a cell, or -1."""
        cdef bytes raw = cell.encode("utf-8", "surrogatepass")
        return self.slot(raw, len(raw), key_of(raw, len(raw))).taken - 1

    def add_row(self, int32_t line, cells):
        cdef int32_t code
        for cell in cells:
            code = self.code(cell)
            self.codes.add(&code, 4)
        self.end_row(line)

    def add_coded_rows(self, int32_t line, const int32_t[:, ::1] rows):
        cdef Py_ssize_t row
        for row in range(rows.shape[0]):
            self.codes.add(&rows[row, 0], 4 * rows.shape[1])
            self.end_row(line + row)

    def texts(self, const int32_t[::1] codes):
        cdef const int64_t* offsets = <int64_t*>self.offsets.data
        cdef Py_ssize_t i
        return [
            PyUnicode_DecodeUTF8(
                self.text.data + offsets[codes[i]],
                offsets[codes[i] + 1] - offsets[codes[i]],
                "surrogatepass",
            )
            for i in range(codes.shape[0])
        ]

    def arrays(self):
        """All codes; each row's start, width and line; each code's number or NaN."""
        return (
            self.codes.view(np.int32),
            self.starts.view(np.int64),
            self.widths.view(np.int32),
            self.lines.view(np.int32),
            self.numbers.view(np.float64),
        )

    cdef int split_line(
        self, const uint8_t* text, Py_ssize_t at, Py_ssize_t end, uint8_t delimiter
    ) except -1:
        """Add the line's cells, or return 0 if its quotes need a full parser."""
        cdef bint spaced = delimiter == SPACE
        cdef uint8_t kept = 0 if spaced else delimiter
        cdef Py_ssize_t first, last
        cdef int32_t code
        while True:
            first = skip(text, at, end, kept)
            if spaced and (first == end or (first > at and is_tail(text + first))):
                return 1
            at = first
            if text[first] == QUOTE:
                at = first = first + 1
                while at < end and text[at] != QUOTE and text[at] != TAB:
                    at += 1
                last, at = at, at + 1
                if text[last] != QUOTE or text[first] == APOSTROPHE:
                    return 0
                if at < end and not parts(text[at], delimiter):
                    return 0
            else:
                while at < end and not parts(text[at], delimiter):
                    if text[at] == QUOTE:
                        return 0
                    at += 1
                last = at
            first = skip(text, first, last, 0)
            while last > first and is_blank(text[last - 1]):
                last -= 1
            code = self.intern(text + first, last - first)
            self.codes.add(&code, 4)
            if at == end:
                return 1
            at += not spaced

    cdef int end_row(self, int32_t line) except -1:
        cdef const int32_t* row = <int32_t*>(self.codes.data + self.row_start)
        cdef int32_t width = (self.codes.used - self.row_start) // 4
        cdef int64_t end = self.codes.used // 4
        while width and row[width - 1] == 0:
            width -= 1
        if width:
            self.starts.add(&end, 8)
            self.widths.add(&width, 4)
            self.lines.add(&line, 4)
            self.row_start = self.codes.used
        self.codes.used = self.row_start
        return 0

    cdef int32_t intern(self, const uint8_t* word, int32_t length) except -1:
        cdef uint64_t key = key_of(word, length)
        cdef Slot* slot = self.slot(word, length, key)
        cdef double number
        cdef int64_t end
        if slot.taken:
            return slot.taken - 1
        number, end = number_of(word, length), self.text.used + length
        self.text.add(word, length)
        self.offsets.add(&end, 8)
        self.numbers.add(&number, 8)
        self.n_words += 1
        slot[0] = Slot(key, length, self.n_words)
        if self.n_words > (<int64_t>3 << self.bits) // 4:
            self.resize(self.bits + 1)
        return self.n_words - 1

    cdef Slot* slot(self, const uint8_t* word, int32_t length, uint64_t key) noexcept:
        """Where the word is, or the free slot where it belongs."""
        cdef const int64_t* offsets = <int64_t*>self.offsets.data
        cdef uint64_t place = home(key, self.bits)
        cdef Slot* slot = &self.slots[place]
        while slot.taken:
            if slot.key == key and slot.length == length and (
                length <= 8
                or memcmp(self.text.data + offsets[slot.taken - 1], word, length) == 0
            ):
                break
            place = (place + 1) & ((<uint64_t>1 << self.bits) - 1)
            slot = &self.slots[place]
        return slot

    cdef int resize(self, int bits) except -1:
        cdef bytearray index = bytearray(sizeof(Slot) << bits)
        cdef Slot* slots = <Slot*>PyByteArray_AsString(index)
        cdef uint64_t old, place
        for old in range(<uint64_t>1 << self.bits if self.bits else 0):
            if self.slots[old].taken:
                place = home(self.slots[old].key, bits)
                while slots[place].taken:
                    place = (place + 1) & ((<uint64_t>1 << bits) - 1)
                slots[place] = self.slots[old]
        self.index, self.slots, self.bits = index, slots, bits
        return 0


cdef inline uint64_t key_of(const uint8_t* word, int32_t length) noexcept:
    cdef uint64_t key = 0
    cdef int32_t i
    for i in range(length):
        key = (key << 8 if length <= 8 else (key ^ key >> 29) * GOLDEN) + word[i]
    return key


cdef inline uint64_t home(uint64_t key, int bits) noexcept:
    key *= GOLDEN
    return (key ^ key >> 32) * GOLDEN >> (64 - bits)


cdef inline bint is_blank(uint8_t byte) noexcept:
    return byte == SPACE or byte == TAB


cdef inline bint parts(uint8_t byte, uint8_t delimiter) noexcept:
    return byte == delimiter or (byte == TAB and delimiter == SPACE)


cdef inline Py_ssize_t skip(
    const uint8_t* text, Py_ssize_t at, Py_ssize_t end, uint8_t kept
) noexcept:
    """The first place that is not white space, or is the byte `kept`."""
    while at < end and is_blank(text[at]) and text[at] != kept:
        at += 1
    return at


cdef inline bint is_tail(const uint8_t* text) noexcept:
    """Whether a remark, or networkx's edge data, starts here."""
    if text[0] == c"#":
        return 0 < text[1] <= SPACE
    return text[0] == c"{" and (text[1] == APOSTROPHE or text[1] == c"}")


cdef Py_ssize_t plain_line_end(
    const uint8_t* text, Py_ssize_t at, Py_ssize_t size
) noexcept:
    """Where the line ends, or -1 if it may have other white space than tab or space."""
    cdef uint8_t byte
    cdef int pair
    while at < size:
        byte = text[at]
        if byte < SPACE and byte != TAB:
            return at if byte == LINE_FEED or byte == RETURN else -1
        if byte >= 0xC2:
            pair = byte << 8 | text[at + 1]
            if pair in (0xC285, 0xC2A0, 0xE19A, 0xE280, 0xE281, 0xE380, 0xEFBB):
                return -1
        at += 1
    return at


cdef double number_of(const uint8_t* word, int32_t length) except? -1:
    """The value of a numeral, with a decimal point or comma; NaN for other text."""
    cdef int64_t whole = 0
    cdef int32_t i, n_digits = 0
    cdef uint8_t byte
    for i in range(length):
        byte = word[i]
        if c"0" <= byte <= c"9":
            n_digits += 1
            if n_digits <= 15:
                whole = 10 * whole + (byte - 48)
        elif byte not in b"+-.,eE" or (byte == c"," and n_digits == 0):
            return NAN
    if n_digits == 0:
        return NAN
    if n_digits == length <= 15:
        return whole
    try:
        return float((<const char*>word)[:length].replace(b",", b"."))
    except ValueError:
        return NAN
