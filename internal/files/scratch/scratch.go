// Package scratch makes temporary files that neither Close nor a crash leaves behind.
package scratch

import (
	"fmt"
	"os"
)

// File is a temporary file.
type File struct{ *os.File }

// New makes one in the system's folder for them.
func New() (File, error) {
	file, err := os.CreateTemp("", "availmon-")
	if err != nil {
		return File{}, Error(err)
	}
	_ = os.Remove(file.Name()) // where an open file cannot go, Close tries again
	return File{file}, nil
}

// Error says which file an error is about, and how to move it.
func Error(err error) error {
	return fmt.Errorf("a temporary file (TMPDIR sets their folder): %w", err)
}

// Close removes the file, if there is one.
func (s File) Close() error {
	if s.File == nil {
		return nil
	}
	defer os.Remove(s.Name())
	return s.File.Close()
}
