// Package store keeps evidence, outage periods, operator records and the stream
// position in one bbolt file. docs/architecture.md gives the format.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"availmon/statemachine"
)

// ErrLocked means that another process has the store open.
var ErrLocked = errors.New("locked by another process")

// lockWait is short: callers decide how long to keep trying.
const lockWait = 100 * time.Millisecond

// Series is one direction of one link.
type Series struct {
	Link, Direction string
	State           statemachine.Direction
}

// Position is the last message of the stream that the store accounts for.
type Position struct {
	StreamCreated int64 // Unix nanoseconds; sequence numbers mean nothing in another stream
	Sequence      uint64
	Stored        int64 // when the stream stored the message, in Unix nanoseconds
}

// Contents is all that a store holds.
type Contents struct {
	Position  Position
	Series    []*Series         // a series keeps its index for good
	Records   map[string][]byte // operator records by id
	Alerts    map[string][]byte // the state of alerts
	Documents map[string][]byte // by name
}

// Store is a store open for writing. It is not safe for concurrent use.
type Store struct {
	db       *bolt.DB
	file     *os.File
	identity fs.FileInfo
	// broken is set once bbolt has panicked. It may then hold its own locks for good, so it is not called again.
	broken     error
	named      int     // series whose names are stored
	heads      []int64 // by series, the end of the last observed second
	dirtyHeads map[int]bool
}

// Open opens the store for writing, making it if there is none, and returns all
// that it holds. It refuses a file that it cannot read whole.
func Open(path string) (*Store, *Contents, error) {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		if err := Write(path, &Contents{}); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, nil, err
		}
	}
	return open(path, false)
}

// Read returns all that a store or backup holds, and leaves it unchanged.
func Read(path string) (*Contents, error) {
	s, contents, err := open(path, true)
	if err != nil {
		return nil, err
	}
	return contents, s.Close()
}

// growth is how far ahead of its use the file grows.
const growth = 64 << 10

func open(path string, readOnly bool) (s *Store, contents *Contents, err error) {
	s = &Store{dirtyHeads: map[int]bool{}}
	err = s.guarded(func() error {
		if err := s.openFile(path, readOnly); err != nil {
			return err
		}
		return s.db.View(func(tx *bolt.Tx) (err error) {
			if tx.Size() > s.identity.Size() {
				return damaged("it is cut short, at %d of %d bytes", s.identity.Size(), tx.Size())
			}
			contents, err = load(tx)
			return err
		})
	})
	if err != nil {
		_ = s.Close()
		return nil, nil, fmt.Errorf("cannot open the store %s: %w", path, cause(err))
	}
	for _, series := range contents.Series {
		s.heads = append(s.heads, series.State.Evidence.Observed.Hull().End)
	}
	s.named = len(contents.Series)
	return s, contents, nil
}

func (s *Store) openFile(path string, readOnly bool) (err error) {
	if s.identity, err = os.Stat(path); err != nil {
		return err
	}
	if s.identity.Size() == 0 { // bbolt would take it for new
		return damaged("it is empty")
	}
	s.db, err = bolt.Open(path, 0o600, &bolt.Options{
		Timeout: lockWait, ReadOnly: readOnly, PreLoadFreelist: true, FreelistType: bolt.FreelistMapType,
		OpenFile: func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
			s.file, err = os.OpenFile(name, flag&^os.O_CREATE, mode)
			return s.file, err
		},
	})
	var system *fs.PathError
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return ErrLocked
	case errors.As(err, &system):
		return err
	case err != nil:
		return damaged("%v", err)
	}
	s.db.AllocSize = growth
	// A restore may have replaced the file while we waited for its lock.
	if s.identity, err = s.file.Stat(); err == nil && !s.inPlace() {
		return ErrLocked
	}
	return err
}

// inPlace reports whether the open file is still the one at the store's path.
func (s *Store) inPlace() bool {
	now, err := os.Stat(s.db.Path())
	return err == nil && os.SameFile(now, s.identity)
}

// Reread returns all that the file now holds, checked as when it was opened.
func (s *Store) Reread() (contents *Contents, err error) {
	err = s.guarded(func() error {
		return s.db.View(func(tx *bolt.Tx) (err error) {
			contents, err = load(tx)
			return err
		})
	})
	if err != nil {
		return nil, fmt.Errorf("cannot read the store %s: %w", s.db.Path(), err)
	}
	return contents, nil
}

// Close releases the store.
func (s *Store) Close() error {
	switch {
	case s.broken != nil && s.file != nil:
		// The memory map that is left behind would keep the lock.
		return errors.Join(syscall.Flock(int(s.file.Fd()), syscall.LOCK_UN), s.file.Close())
	case s.db != nil:
		return s.db.Close()
	}
	return nil
}

// guarded turns bbolt's panics on a damaged file, and faults in its memory map, into errors.
func (s *Store) guarded(work func() error) (err error) {
	if s.broken != nil {
		return s.broken
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			s.broken = damaged("%v", r)
			err = s.broken
		}
	}()
	return work()
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("the file is damaged or is not a store (%s); restore a backup", fmt.Sprintf(format, args...))
}

// cause drops the path from a system error, since our messages give it.
func cause(err error) error {
	var system *fs.PathError
	if errors.As(err, &system) {
		return system.Err
	}
	return err
}
