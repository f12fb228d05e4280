package layout

import (
	"cmp"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/output/words"
)

// Block is a piece of a document. Its text is raw: each format escapes it in its own way.
type Block interface{ isBlock() }

// Letterhead says who sends a document to whom.
type Letterhead struct {
	Issuer, Customer Party
	Logo             []byte // PNG
	// Role is what the addressee is, where that is not "Customer".
	Role string
}

func (l Letterhead) role() string { return cmp.Or(l.Role, "Customer") }

// Masthead opens the document.
type Masthead struct {
	Title, Window string
	Letterhead
	Facts Facts
}

// AllFacts returns the parties too as facts, for formats with no letterhead.
func (m Masthead) AllFacts() (f Facts) {
	f.Add("Issuer", m.Issuer.String())
	f.Add(m.role(), m.Customer.String())
	return append(f, m.Facts...)
}

// Answer is a verdict in words.
type Answer struct {
	Verdict  figure.Verdict
	Headline string
	Lines    []string
}

// Tile is a figure set large.
type Tile struct {
	Caption, Value, Detail string
	Tone                   figure.Verdict // empty for plain
}

// Section opens the part on one link or path, or the appendix.
type Section struct {
	Title, Subtitle, Anchor string
	Verdict                 figure.Verdict // empty for no badge
	Placement               Placement
}

// Placement says how a section is set off from what comes before it.
type Placement int

// The placements.
const (
	NewPage Placement = iota
	RunsOn            // under a rule, on the same page
	Inline            // as a title within the first page
)

// PageBreak begins a new page, in formats that have pages.
type PageBreak struct{}

// Drawing is a picture. Text leaves it out, so its figures belong in a table too.
type Drawing struct {
	Title  string  // for screen readers
	Height float64 // in points
	Draw   func(on Canvas, origin Point, width float64)
}

// Drawings stand side by side where there is room.
type Drawings []Drawing

// Heading names the block that follows it.
type Heading string

// Paragraph is a remark in small print.
type Paragraph string

// Notice is what the reader must not miss.
type Notice string

// Facts are names with their values, one to a line.
type Facts []Fact

// Glossary is facts in small print.
type Glossary []Fact

// Tiles are a row of figures.
type Tiles []Tile

// Tally says how many have each verdict.
type Tally []VerdictCount

// Fact is a name with its value. One with no name continues the one before.
type Fact struct{ Name, Value string }

// VerdictCount is how many have one verdict.
type VerdictCount struct {
	Verdict figure.Verdict
	Count   int
}

// Tone gives the colour: that none is breached is no cause for red.
func (v VerdictCount) Tone() figure.Verdict {
	if v.Count == 0 {
		return figure.None
	}
	return v.Verdict
}

// Of returns the count of a verdict.
func (t Tally) Of(verdict figure.Verdict) int {
	return t[slices.IndexFunc(t, func(v VerdictCount) bool { return v.Verdict == verdict })].Count
}

func (t Tally) tiles() (row Tiles) {
	for _, v := range t {
		row = append(row, Tile{Value: words.Number(v.Count), Detail: verdictCaption(v.Verdict), Tone: v.Tone()})
	}
	return row
}

// Facts returns the tiles for formats that set nothing large.
func (row Tiles) Facts() (f Facts) {
	for _, t := range row {
		f.Add(t.Caption, words.Joined(", ", t.Value, t.Detail))
	}
	return f
}

func (Masthead) isBlock()  {}
func (Section) isBlock()   {}
func (Heading) isBlock()   {}
func (Paragraph) isBlock() {}
func (Notice) isBlock()    {}
func (Facts) isBlock()     {}
func (Glossary) isBlock()  {}
func (Answer) isBlock()    {}
func (Tiles) isBlock()     {}
func (Tally) isBlock()     {}
func (Drawings) isBlock()  {}
func (PageBreak) isBlock() {}
func (*Table) isBlock()    {}

// Add leaves out a fact with no value.
func (f *Facts) Add(name, value string) {
	if value != "" {
		*f = append(*f, Fact{name, value})
	}
}

func (t Tally) String() string {
	var terms []string
	for _, v := range t {
		terms = append(terms, words.Number(v.Count)+" "+verdictCaption(v.Verdict))
	}
	return strings.Join(terms, ", ")
}

func verdictCaption(v figure.Verdict) string {
	if v == figure.None {
		return "without an objective"
	}
	return string(v)
}

// Party is the sender or the addressee.
type Party struct {
	Name    string `json:"name,omitempty"`
	Address string `json:"address,omitempty"`
}

func (p Party) addressLines() []string {
	return strings.FieldsFunc(p.Address, func(r rune) bool { return r == '\n' || r == '\r' })
}

func (p Party) String() string {
	return words.Joined(", ", append([]string{p.Name}, p.addressLines()...)...)
}
