package store

import (
	"errors"
	"fmt"
	"os"

	bolt "go.etcd.io/bbolt"

	"availmon/internal/files/wholefile"
)

// Write makes a new, compact store, which appears whole or not at all. It never
// replaces a file: then the error is fs.ErrExist.
func Write(path string, contents *Contents) error {
	return wholefile.Create(path, wholefile.Private, func(file *os.File) error {
		if err := fill(file.Name(), contents); err != nil {
			return fmt.Errorf("cannot write the store %s: %w", path, cause(err))
		}
		return nil
	})
}

func fill(path string, contents *Contents) error {
	db, err := bolt.Open(path, 0o600, nil)
	if err != nil {
		return err
	}
	defer db.Close()
	db.AllocSize = growth
	if err := db.Update(makeBuckets); err != nil {
		return err
	}
	s := &Store{db: db, dirtyHeads: map[int]bool{}}
	err = s.update(1, func(tx *Tx) {
		for index, series := range contents.Series {
			tx.PutSeries(index, series, everything)
		}
		for id, value := range contents.Records {
			tx.PutRecord(id, value)
		}
		for key, value := range contents.Alerts {
			tx.PutAlert(key, value)
		}
		for key, value := range contents.Documents {
			tx.PutDocument(key, value)
		}
		tx.PutPosition(contents.Position)
	})
	return errors.Join(err, db.Close())
}
