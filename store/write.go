package store

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"

	bolt "go.etcd.io/bbolt"

	"availmon/internal/files/wholefile"
)

// Write makes a new, compact store, which appears whole or not at all. It never
// replaces a file: then the error is fs.ErrExist.
func Write(path string, contents *Contents) error {
	return Create(path, func(w *Writer) error {
		for _, series := range contents.Series {
			w.Add(series)
		}
		for _, name := range slices.Sorted(maps.Keys(contents.Documents)) {
			w.Put(func(tx *Tx) { tx.PutDocument(name, contents.Documents[name]) })
		}
		w.Put(func(tx *Tx) {
			for id, value := range contents.Records {
				tx.PutRecord(id, value)
			}
			for key, value := range contents.Alerts {
				tx.PutAlert(key, value)
			}
			tx.PutPosition(contents.Position)
		})
		return nil
	})
}

// Create is Write for contents that come a part at a time, and need not fit in memory.
func Create(path string, fill func(*Writer) error) error {
	return wholefile.Create(path, wholefile.Private, func(file *os.File) error { return create(file.Name(), path, fill) })
}

// Writer fills a new store. After an error of its own it does nothing, and Create returns that.
type Writer struct {
	store  *Store
	tx     *Tx
	series int
	err    error
}

// Add adds a series, under the next index.
func (w *Writer) Add(series *Series) {
	w.Put(func(tx *Tx) { tx.PutSeries(w.series, series, everything) })
	w.series++
}

// AddAll adds all that another store holds, to one that has no series yet.
func (w *Writer) AddAll(from *Store) error { return from.copyTo(w, func(int, int) {}) }

// Put adds anything else.
func (w *Writer) Put(put func(*Tx)) {
	if w.err == nil && w.tx == nil {
		w.tx, w.err = w.store.begin()
	}
	if w.err == nil {
		put(w.tx)
		if w.tx.Full() {
			w.commit()
		}
	}
}

// Err returns the writer's error, for a caller that would rather not go on.
func (w *Writer) Err() error { return w.err }

func (w *Writer) commit() {
	if w.err == nil && w.tx != nil {
		w.err = w.tx.commit(1)
		_ = w.tx.tx.Rollback()
		w.tx = nil
	}
}

// create fills an empty file, and leaves syncing it to the caller. Errors give it the name shown.
func create(path, shown string, fill func(*Writer) error) error {
	w := &Writer{store: &Store{path: path, format: formatVersion}}
	var failed error
	w.store.db, w.err = bolt.Open(path, 0o600, &bolt.Options{NoSync: true})
	if w.err == nil {
		failed = w.fill(fill)
	}
	if w.err != nil {
		return fmt.Errorf("cannot write the store %s: %w", shown, cause(w.err))
	}
	return failed
}

func (w *Writer) fill(fill func(*Writer) error) error {
	db := w.store.db
	defer func() {
		if w.tx != nil {
			_ = w.tx.tx.Rollback()
		}
		w.err = errors.Join(w.err, db.Close())
	}()
	db.AllocSize = growth
	w.err = db.Update(makeBuckets)
	w.Put(func(tx *Tx) { tx.PutPosition(Position{}) })
	if err := fill(w); err != nil {
		return err
	}
	w.commit()
	// bbolt falls back on the commit before the last, so that one must hold everything too.
	w.Put(func(*Tx) {})
	w.commit()
	return nil
}

// Copy writes a compact copy of the store as it stands, as Write does.
func (s *Store) Copy(path string) error {
	return Create(path, func(w *Writer) error { return w.AddAll(s) })
}

// copyTo calls progress with the number of series that are done, and of all.
func (s *Store) copyTo(w *Writer, progress func(done, all int)) error {
	return s.View(func(v *View) {
		v.checkValues(bucketDocuments)
		v.checkValues(bucketLevels)
		all := v.count()
		for index, series := range v.SeriesWithoutLevels() {
			w.Add(series)
			if w.err != nil {
				return
			}
			progress(index+1, all)
		}
		// A series keeps its index, so its levels are copied as they are.
		for _, b := range []bucket{bucketStream, bucketRecords, bucketAlerts, bucketDocuments, bucketLevelOutlines, bucketLevels} {
			for key, value := range v.named(b, "") {
				w.Put(func(tx *Tx) { tx.put(b, []byte(key), value) })
			}
		}
	})
}
