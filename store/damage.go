package store

import (
	"errors"
	"fmt"
	"io/fs"
	"runtime/debug"

	bolt "go.etcd.io/bbolt"
)

// damage is the error of a file that is not as it was written. Within a view it is thrown as a panic.
type damage struct{ error }

func damaged(format string, args ...any) error {
	return damage{fmt.Errorf("the file is damaged or is not a store (%s); restore a backup", fmt.Sprintf(format, args...))}
}

func fail(format string, args ...any) { panic(damaged(format, args...)) }

func failCheck(b bucket) { fail("a value in %q fails its check", bucketNames[b]) }

// Damage returns the first damage that any read or check has found since the store was opened, or nil.
func (s *Store) Damage() error {
	if err := s.damage.Load(); err != nil {
		return fmt.Errorf("cannot read the store %s: %w", s.path, *err)
	}
	return nil
}

// guarded turns failed checks, bbolt's panics on a damaged file, and faults in its memory map into errors.
func (s *Store) guarded(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch r := recover().(type) {
		case nil:
			return
		case damage:
			err = r
		default:
			err = damaged("%v", r)
			if isFault(r) {
				err = damaged("a part of it is gone or cannot be read")
			}
			s.broken.CompareAndSwap(nil, new(err))
		}
		s.damage.CompareAndSwap(nil, new(err))
	}()
	return work()
}

// isFault reports whether a panic came of touching memory that the file does not back.
func isFault(r any) bool {
	_, fault := r.(interface{ Addr() uintptr })
	return fault
}

// beginGuarded begins a transaction. If bbolt panics there it holds its locks for good, so no other must come to wait for them.
func (s *Store) beginGuarded(call func() error) error {
	s.gate.Lock()
	defer s.gate.Unlock()
	if err := s.broken.Load(); err != nil {
		return *err
	}
	return s.guarded(call)
}

// end ends a transaction. It cannot pass the gate, where another may be waiting for it to end.
func (s *Store) end(tx *bolt.Tx) {
	if s.broken.Load() == nil {
		_ = tx.Rollback()
	}
}

// cause drops the path from a system error, since our messages give it.
func cause(err error) error {
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		return system.Err
	}
	return err
}
