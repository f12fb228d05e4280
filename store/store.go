// Package store keeps evidence, outage periods, operator records and the stream
// position in one bbolt file. docs/dev/store.md gives the format.
package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"maps"
	"math"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"availmon/statemachine"
)

// ErrLocked means that another process has the store open.
var ErrLocked = errors.New("locked by another process")

// ErrBeingRead is ErrLocked where all that have the store only read it, and so will let go.
var ErrBeingRead = fmt.Errorf("%w, which is reading it", ErrLocked)

// lockWait is short: callers decide how long to keep trying.
const lockWait = 100 * time.Millisecond

// Series is one direction of one link.
type Series struct {
	Link, Direction string
	State           statemachine.Direction
	Bins            statemachine.Bins
	Levels          statemachine.Levels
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

// Store is an open store. It is safe for concurrent use.
type Store struct {
	path       string
	db         *bolt.DB
	file       *os.File
	identity   fs.FileInfo
	format     int
	pageSize   int
	dropsCache bool // every commit empties the cache, since a caller of Open would not keep it right

	writing sync.Mutex
	series  int // how many are stored; guarded by writing

	gate   sync.Mutex
	damage atomic.Pointer[error]
	// broken is set once bbolt has panicked. It may then hold its own locks for good, so it is not called again.
	broken atomic.Pointer[error]
}

// Open opens the store for writing, making it if there is none, and returns all
// that it holds. It refuses a file that it cannot read whole.
func Open(path string) (*Store, *Contents, error) {
	s, err := Attach(path, Options{CheckAll: true})
	if err != nil {
		return nil, nil, err
	}
	s.dropsCache = true
	contents, err := s.contents()
	if err != nil {
		return nil, nil, errors.Join(err, s.Close())
	}
	return s, contents, nil
}

// Read returns all that a store or backup holds, and leaves it unchanged.
func Read(path string) (*Contents, error) {
	s, err := Attach(path, Options{ReadOnly: true, CheckAll: true})
	if err != nil {
		return nil, err
	}
	contents, err := s.contents()
	return contents, errors.Join(err, s.Close())
}

// Options say how a store is attached.
type Options struct {
	// ReadOnly leaves the file as it is. Otherwise it is made if there is none, and migrated if it is of an older format.
	ReadOnly bool
	CheckAll bool         // check the history too, which is otherwise checked as it is read
	Log      *slog.Logger // is told of a migration or a repair; the default is slog's
}

// Attach opens a store without reading its history.
func Attach(path string, options Options) (*Store, error) {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) && !options.ReadOnly {
		if err := Write(path, &Contents{}); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, err
		}
	}
	s := &Store{path: path}
	log := cmp.Or(options.Log, slog.Default())
	err := cause(s.open(options, log))
	if err == nil && s.format < formatVersion && !options.ReadOnly {
		if err = s.migrate(log); err == nil {
			_ = s.Close()
			return Attach(path, options)
		}
	}
	if err != nil {
		_ = s.Close()
		return nil, fmt.Errorf("cannot open the store %s: %w", path, err)
	}
	return s, nil
}

func (s *Store) open(options Options, log *slog.Logger) error {
	if err := s.guarded(func() error { return s.openFile(options.ReadOnly) }); err != nil {
		return err
	}
	meta := readMeta(s.file, s.pageSize)
	err := s.view(func(v *View) {
		v.checkAtStart(meta, options.CheckAll || meta.twinDamaged)
		s.series = v.count()
	})
	switch {
	case err != nil || !meta.twinDamaged:
		return err
	case options.ReadOnly || s.format == 1: // the commit before the last of a format 1 backup is empty
		return damaged("one of the two pages that name its last commit is unreadable")
	}
	log.Warn("one of the two pages that name the store's last commit is unreadable, as after a power cut; going on from the other, and reading from the stream what came after it", "store", s.path)
	_ = s.update(1, func(*Tx) {}) // which writes that page anew; on a full disk, a later commit does
	return nil
}

const (
	// growth is how far ahead of its use the file grows.
	growth = 64 << 10
	// mapAhead is how far it can grow before it is mapped anew, which must wait for every view to end.
	mapAhead = 256 << 20
)

func (s *Store) openFile(readOnly bool) (err error) {
	if s.identity, err = os.Stat(s.path); err != nil {
		return err
	}
	if s.identity.Size() == 0 { // bbolt would take it for new
		return damaged("it is empty")
	}
	options := &bolt.Options{
		Timeout: lockWait, ReadOnly: readOnly, FreelistType: bolt.FreelistMapType, NoStatistics: true,
		OpenFile: func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
			s.file, err = os.OpenFile(name, flag&^os.O_CREATE, mode)
			return s.file, err
		},
	}
	size := s.identity.Size()
	if !readOnly && math.MaxInt > math.MaxInt32 {
		options.InitialMmapSize = int(size + size/4 + mapAhead)
	}
	if s.db, err = bolt.Open(s.path, 0o600, options); err != nil {
		return s.explain(err)
	}
	s.db.AllocSize = growth
	s.pageSize = s.db.Info().PageSize
	// A restore may have replaced the file while we waited for its lock.
	if s.identity, err = s.file.Stat(); err == nil && !s.inPlace() {
		return ErrLocked
	}
	return err
}

// explain tells the system's refusals from bbolt's.
func (s *Store) explain(err error) error {
	errno, bySystem := errors.AsType[syscall.Errno](err)
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		if file, err := os.Open(s.path); err == nil {
			defer file.Close()
			if syscall.Flock(int(file.Fd()), syscall.LOCK_SH|syscall.LOCK_NB) == nil {
				return ErrBeingRead
			}
		}
		return ErrLocked
	case slices.Contains([]syscall.Errno{syscall.ENOLCK, syscall.ENODEV, syscall.ENOSYS, syscall.EOPNOTSUPP}, errno):
		return fmt.Errorf("%w: its file system cannot lock or map files, as some network folders cannot; keep it on a local disk", errno)
	case bySystem:
		return err
	}
	return damaged("%v", err)
}

// inPlace reports whether the open file is still the one at the store's path.
func (s *Store) inPlace() bool {
	now, err := os.Stat(s.path)
	return err == nil && os.SameFile(now, s.identity)
}

// Reread returns all that the file now holds, checked as when it was opened.
func (s *Store) Reread() (*Contents, error) {
	if err := s.Check(context.Background()); err != nil {
		return nil, err
	}
	return s.contents()
}

func (s *Store) contents() (*Contents, error) {
	c := &Contents{Documents: map[string][]byte{}}
	err := s.View(func(v *View) {
		c.Position = v.Position()
		c.Records = maps.Collect(v.Records())
		c.Alerts = maps.Collect(v.Alerts())
		maps.Insert(c.Documents, v.named(bucketDocuments, ""))
		for _, series := range v.Series() {
			for _, set := range sets(&series.State) {
				*set = slices.Clone(*set) // of its own size
			}
			c.Series = append(c.Series, series)
		}
	})
	if err != nil {
		return nil, err
	}
	return c, nil
}

// Close releases the store, once every view has ended.
func (s *Store) Close() error {
	switch {
	case s.broken.Load() != nil && s.file != nil:
		// The memory map that is left behind would keep the lock.
		return errors.Join(syscall.Flock(int(s.file.Fd()), syscall.LOCK_UN), s.file.Close())
	case s.db != nil:
		return s.db.Close()
	}
	return nil
}
