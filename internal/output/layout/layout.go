// Package layout sets a document's blocks as text, HTML or PDF. It knows nothing of what they say,
// so a report, an overview and a certificate look alike.
package layout

import (
	"bufio"
	"iter"
	"time"
)

// Document is a list of blocks that begins with a Masthead.
type Document struct {
	Name    string // for the title bar and the footer
	Author  string
	Version string // of availmon
	Issued  time.Time
	Font    []byte // TrueType, for characters that the PDF's own font lacks
	// Blocks may be read more than once.
	Blocks iter.Seq[Block]
	// FitPages, if not zero, has the PDF set smaller where that keeps it to so many pages.
	FitPages int
}

// broken reports whether a write has failed, so that nothing more is made for a reader who has gone.
func broken(out *bufio.Writer) bool {
	_, err := out.Write(nil)
	return err != nil
}
