// Package compare finds where evidence from a file differs from that in the store. It writes nothing.
//
// Each side is assessed by itself, with no exclusions. Only time that both have observed can hold a contradiction.
package compare

import (
	"slices"
	"time"
)

// Result is where a file and the store differ.
type Result struct {
	// Agreeing counts the outages that both have alike. Where bins place them, it counts runs of bins.
	Agreeing       int64        `json:"agreeing"`
	Contradictions []Total      `json:"contradictions"`
	Differences    []Difference `json:"differences"`
	Unlisted       int64        `json:"differences_unlisted,omitempty"`
}

// Evidence is a kind of it.
type Evidence string

// The kinds of Evidence.
const (
	Seconds Evidence = "seconds"
	Bins    Evidence = "bins"
	None    Evidence = "none" // the side has not observed that time
)

// Total adds up the contradictions between two kinds of evidence, over all directions.
type Total struct {
	File  Evidence `json:"file"`
	Store Evidence `json:"store"`
	// MoreInFile is what the file has and the store rules out, and MoreInStore the reverse.
	// Between seconds and seconds they count SES. With bins they count unavailable seconds.
	MoreInFile  int64 `json:"more_in_file"`
	MoreInStore int64 `json:"more_in_store"`
}

// Kind says how an outage differs.
type Kind string

// The kinds of Difference.
const (
	OnlyInFile  Kind = "only_in_file"
	OnlyInStore Kind = "only_in_store"
	OtherEdges  Kind = "other_edges"
	OtherLength Kind = "other_length" // with bins, which have no edges to compare
)

// Difference is an outage, or some that overlap, on which the two sides differ.
type Difference struct {
	Link       string   `json:"link"`
	Directions []string `json:"directions"`
	Kind       Kind     `json:"kind"`
	// Contradicts is false where one side merely has not observed the time.
	Contradicts bool `json:"contradicts"`
	File        Side `json:"file"`
	Store       Side `json:"store"`
}

// Side is what the file or the store has of a Difference.
type Side struct {
	Evidence Evidence `json:"evidence"`
	// From and To reach from its first unavailable second to its last, or over the bins that hold them. They are nil if it has none.
	From *time.Time `json:"from"`
	To   *time.Time `json:"to"`
	// Unavailable is the least that it has, and AtMost the most, where bins leave that open.
	Unavailable int64 `json:"unavailable_seconds"`
	AtMost      int64 `json:"unavailable_seconds_at_most,omitempty"`
}

// Add joins the result of a further part of the same files.
func (r *Result) Add(more *Result) {
	r.Agreeing += more.Agreeing
	r.Differences = append(r.Differences, more.Differences...)
	r.Unlisted += more.Unlisted
	for _, total := range more.Contradictions {
		r.count(total)
	}
}

func (r *Result) count(more Total) {
	if more.MoreInFile == 0 && more.MoreInStore == 0 {
		return
	}
	at := slices.IndexFunc(r.Contradictions, func(t Total) bool { return t.File == more.File && t.Store == more.Store })
	if at < 0 {
		r.Contradictions = append(r.Contradictions, more)
		return
	}
	r.Contradictions[at].MoreInFile += more.MoreInFile
	r.Contradictions[at].MoreInStore += more.MoreInStore
}
