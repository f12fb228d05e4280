package table

import (
	"fmt"
	"os"
)

// Scratch is a temporary file that neither Close nor a crash leaves behind.
type Scratch struct{ *os.File }

// NewScratch makes one in the system's folder for them.
func NewScratch() (Scratch, error) {
	file, err := os.CreateTemp("", "availmon-")
	if err != nil {
		return Scratch{}, ScratchError(err)
	}
	_ = os.Remove(file.Name()) // where an open file cannot go, Close tries again
	return Scratch{file}, nil
}

// ScratchError says which file an error is about, and how to move it.
func ScratchError(err error) error {
	return fmt.Errorf("a temporary file (TMPDIR sets their folder): %w", err)
}

// Close removes the file.
func (s Scratch) Close() error {
	defer os.Remove(s.Name())
	return s.File.Close()
}
