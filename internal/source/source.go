// Package source holds what the collector's sources have in common. Each kind is a
// package below this one, and only turns what it reads into records.
//
// To add a kind, write a config type that implements Source, and add it to
// collector.Config. Publish only what was observed. A second that a source leaves
// out is merely unknown, but a wrong SES stays until an operator retracts it.
package source

import (
	"context"
	"io"
	"slices"

	"availmon/internal/files/yamlfile"
	"availmon/internal/wire"
)

// Source is one kind's part of the collector's file, once it has been checked.
type Source interface {
	// Run reads until ctx ends. It returns an error only if it can never work.
	Run(ctx context.Context, sink *Sink) error
	// Probe reads once, and writes a table of what it saw.
	Probe(ctx context.Context, out io.Writer) error
}

// Directions holds, by link, the directions that the collector's file names. No two sources may name the same one.
type Directions map[string][]string

// Opposite returns a link's other direction as wire.Fold spells it, or "" if the file names none.
func (d Directions) Opposite(link, direction string) string {
	i := slices.IndexFunc(d[link], func(name string) bool { return name != wire.Fold(direction) })
	if i < 0 {
		return ""
	}
	return d[link][i]
}

// Claim notes a direction, or records why the entry at the given path cannot have it.
func (d Directions) Claim(file *yamlfile.File, at yamlfile.Path, link, direction string) {
	badLink := wire.CheckID(link)
	badDirection := wire.CheckDirection(direction)
	switch name := wire.Fold(direction); {
	case badLink != nil:
		file.Errorf(at.At("link"), "%w", badLink)
	case badDirection != nil:
		file.Errorf(at.At("direction"), "%w", badDirection)
	case slices.Contains(d[link], name):
		file.Errorf(at.At("direction"), "%s of %s is polled twice", direction, link)
	case len(d[link]) == 2:
		file.Errorf(at.At("direction"), "%s would be a third direction of %s", direction, link)
	default:
		d[link] = append(d[link], name)
	}
}
