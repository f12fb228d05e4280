package record

import (
	"errors"
	"fmt"
)

const faultsShown = 10

// Faults collects what is wrong with the rows of a file, so that one run names more than the first.
type Faults struct {
	first []error
	count int
}

// Add notes one row's fault.
func (f *Faults) Add(err error) {
	f.count++
	if f.count <= faultsShown {
		f.first = append(f.first, err)
	}
}

// Err returns nil if there is no fault.
func (f *Faults) Err() error {
	switch {
	case f.count == 0:
		return nil
	case f.count == 1:
		return fmt.Errorf("%w; nothing was recorded", f.first[0])
	case f.count > faultsShown:
		return fmt.Errorf("nothing was recorded, because of %d bad rows. The first:\n%w", f.count, errors.Join(f.first...))
	}
	return fmt.Errorf("nothing was recorded, because of %d bad rows:\n%w", f.count, errors.Join(f.first...))
}
