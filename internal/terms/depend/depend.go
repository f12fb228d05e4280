// Package depend is the one table of what figures depend on. It has a row for each key of a link,
// an objective, an SLA and an exclusion. The cache's fingerprint, the archive's digest,
// `check --impact` and a report's list of changes all follow from it.
//
// A new key needs a row here. A test fails until it has one.
package depend

import "time"

// Class says what a key can change. A key may be in several classes.
type Class uint8

// The classes.
const (
	Counting  Class = 1 << iota // the seconds and outages that are counted
	Judging                     // a verdict, budget or credit, given the counts
	Money                       // an amount, given the credit
	Selecting                   // which exclusions, SLAs and reports take a link
	Wording                     // only what is shown beside the figures
	Intake                      // how indications are read as they arrive, and nothing already stored

	// Figures are the classes that can change a figure by themselves.
	Figures = Counting | Judging | Money
)

// Key is one row of the table, for a value of type T.
type Key[T any] struct {
	Name  string // as the config has it
	Class Class

	// Words gives the value for a reader, or "" if it is not set. Only keys of a link that can be dated have it.
	Words func(value T, zone *time.Location) string
	// Written gives the value as a config states it. It is nil where the value alone does not tell.
	Written func(value T) string

	fields []string // the fields of T that hold it
	print  func(Print, T) Print
}

// printKeys adds the keys that are in any of the classes.
func printKeys[T any](p Print, keys []Key[T], value T, classes Class) Print {
	for i := range keys {
		if keys[i].Class&classes != 0 {
			p = keys[i].print(p, value)
		}
	}
	return p
}
