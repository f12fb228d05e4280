package fleet

import "unsafe"

// slabBytes is above the size from which the runtime gives an object pages of its own.
const slabBytes = 64 << 10

// Slab allocates per-link values in blocks. It suits values that live about as long as each
// other. The garbage collector marks a slab in one step, and separate values one by one,
// which for a large fleet would be most of the daemon's work. The zero value is ready.
type Slab[T any] struct{ spare []T }

// New returns a pointer to a copy of the value. It keeps its neighbours in memory.
func (s *Slab[T]) New(value T) *T {
	if len(s.spare) == 0 {
		s.spare = make([]T, slabBytes/unsafe.Sizeof(value))
	}
	made := &s.spare[0]
	*made = value
	s.spare = s.spare[1:]
	return made
}
