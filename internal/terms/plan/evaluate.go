package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/objective"
)

// evaluator walks a plan once, checking and computing as it goes. After a fault
// it carries on with a harmless value, so that one run reports every fault.
type evaluator struct {
	file     *yamlfile.File
	result   *Result
	elements []Element
	blocks   int
	states   int
	faulty   bool
}

// place is where a block stands, and what it inherits there.
type place struct {
	path       yamlfile.Path
	depth      int
	name       string // the names of the blocks around it, and its own
	namedSteps int    // how many steps of path that name replaces
	cause      string
	mttr       *years
	protected  bool // it is inside a structure with spares, other than a ring
}

func (p place) at(steps ...any) place {
	p.path = p.path.At(steps...)
	return p
}

func (p place) key(name string) yamlfile.Path { return p.path.At(name) }

func (p place) withName(name string) place {
	name = oneLine(name)
	if name != "" {
		p.name = strings.TrimPrefix(p.name+" / "+name, " / ")
		p.namedSteps = len(p.path)
	}
	return p
}

// label names a block for the reader, by its place where it has no name.
func (p place) label() string {
	if p.name == "" {
		return p.path.String()
	}
	return strings.TrimSuffix(p.name+" / "+p.path[p.namedSteps:].String(), " / ")
}

// blockWithCopies evaluates a block with its copies in series.
func (e *evaluator) blockWithCopies(b *block, p place) figure {
	if b == nil {
		e.fault(p.path, "this block is missing")
		return figure{}
	}
	return e.checked(e.repeated(e.block(b, p), e.copies(b, p)), p)
}

func (e *evaluator) copies(b *block, p place) int {
	if b == nil {
		return 1
	}
	return e.integer(b.Count, p.key("count"), 1, 1, maxCount)
}

// block evaluates one copy of a block.
func (e *evaluator) block(b *block, p place) figure {
	if b == nil || !e.enter(&p) { // yamlfile has reported an empty list entry
		return figure{}
	}
	p = p.withName(b.Name)
	p.cause = e.cause(b.Cause, p)
	if b.MTTR != nil {
		e.positive(b.MTTR, p.key("mttr"))
		p.mttr = b.MTTR
	}
	kind := e.oneOf(p, choice{"series", b.Series != nil}, choice{"parallel", b.Parallel != nil}, choice{"ring", b.Ring != nil},
		choice{"one_for_n", b.OneForN != nil}, choice{"n_plus_p", b.NPlusP != nil}, choice{"markov", b.Markov != nil},
		choice{"parts", b.Parts != nil}, choice{"fit", b.FIT != nil}, choice{"mtbf", b.MTBF != nil},
		choice{"objective", b.Objective != nil}, choice{"ar", b.AR != ""}, choice{"oi", b.OI != nil && b.AR == ""},
		choice{"rain", b.Rain != nil})
	if kind == "" {
		return figure{}
	}
	protects := slices.Contains([]string{"parallel", "ring", "one_for_n", "n_plus_p"}, kind)
	if !protects && (b.Switches != nil || b.SwitchingTime != nil) {
		e.fault(p.path, "switches and switching_time belong to parallel, ring, one_for_n or n_plus_p, not to %s", kind)
	}
	if b.Environment != nil && kind != "parts" {
		e.fault(p.key("environment"), "the environment factor belongs to a parts list, not to %s", kind)
	}
	p.protected = p.protected || protects && kind != "ring"
	var f figure
	switch kind {
	case "series":
		f = e.series(e.members(b.Series, p.at(kind))...)
	case "parallel":
		f = e.parallel(b, p)
	case "ring":
		f = e.ring(b, p)
	case "one_for_n":
		f = e.oneForN(b, p)
	case "n_plus_p":
		f = e.nPlusP(b, p)
	case "markov":
		f = e.markov(b, p)
	case "rain":
		f = e.rain(b, p)
	case "parts", "fit", "mtbf":
		f = e.equipment(b, p)
	default:
		f = e.statedLeaf(b, p)
	}
	return e.checked(f, p)
}

// members evaluates a list whose blocks keep their copies in series.
func (e *evaluator) members(blocks []*block, p place) []figure {
	if len(blocks) == 0 {
		e.fault(p.path, "the list is empty")
	}
	var figures []figure
	for i, b := range blocks {
		if e.blocks > maxBlocks {
			break
		}
		figures = append(figures, e.blockWithCopies(b, p.at(i)))
	}
	return figures
}

// enter holds a plan to its limits of size and depth.
func (e *evaluator) enter(p *place) bool {
	e.blocks++
	if e.blocks == maxBlocks+1 {
		e.fault(p.path, "the plan has more than %d blocks and parts; use count or quantity for those that repeat", maxBlocks)
	}
	p.depth++
	if p.depth > maxDepth {
		e.fault(p.path, "nested more than %d blocks deep", maxDepth)
	}
	return e.blocks <= maxBlocks && p.depth <= maxDepth
}

// checked refuses a figure that is no longer an unavailability.
func (e *evaluator) checked(f figure, p place) figure {
	switch {
	case !(f.ur < 1) && e.result.Method == additive:
		e.fault(p.path, "the unavailability comes to 1 or more; check the units, or use method: exact, since the standards' formulas hold only for small ones")
	case !(f.ur < 1):
		e.fault(p.path, "this block is never available; check the units")
	case !(f.oi <= maxAmount && f.repairs <= maxAmount):
		e.fault(p.path, "this block fails more than %g times a year; check the units", maxAmount)
	default:
		return f
	}
	return figure{}
}

func (e *evaluator) resolve(spec *objective.Spec, at yamlfile.Path) *objective.Objective {
	resolved, err := spec.Resolve()
	if err != nil {
		e.fault(at, "%w", err)
	}
	return resolved
}

type choice struct {
	key   string
	given bool
}

// oneOf returns the one key that is given, or "" after a fault.
func (e *evaluator) oneOf(p place, choices ...choice) string {
	var all, given []string
	for _, c := range choices {
		all = append(all, c.key)
		if c.given {
			given = append(given, c.key)
		}
	}
	switch len(given) {
	case 1:
		return given[0]
	case 0:
		e.fault(p.path, "give one of %s", strings.Join(all, ", "))
	default:
		e.fault(p.path, "%s cannot stand together: give one of them", strings.Join(given, " and "))
	}
	return ""
}

// maxAmount bounds every amount, so that no product of them overflows unseen.
const maxAmount = 1e15

// amount reads a rate, factor or cost.
func (e *evaluator) amount(value *float64, at yamlfile.Path, absent float64) float64 {
	switch {
	case value == nil:
	case *value < 0:
		e.fault(at, "%v is negative", *value)
	case !(*value <= maxAmount):
		e.fault(at, "the value is above %g", maxAmount)
	default:
		return *value
	}
	return absent
}

// integer reads a count, which defaults to absent. If absent is below least, the count is required.
func (e *evaluator) integer(value *int, at yamlfile.Path, absent, least, most int) int {
	switch {
	case value == nil && absent < least:
		e.fault(at, "this number is missing")
	case value == nil:
		return absent
	case *value < least || *value > most:
		e.fault(at, "%d is outside the range of %d to %d", *value, least, most)
	default:
		return *value
	}
	return least
}

// within reads a required number. After a fault it returns least.
func (e *evaluator) within(value *float64, at yamlfile.Path, least, most float64) float64 {
	switch {
	case value == nil:
		e.fault(at, "this number is missing")
	case *value >= least && *value <= most:
		return *value
	default:
		e.fault(at, "%v is outside the range of %v to %v", *value, least, most)
	}
	return least
}

func (e *evaluator) positive(duration *years, at yamlfile.Path) float64 {
	if *duration == 0 {
		e.fault(at, "the duration must be above zero")
		return 1
	}
	return float64(*duration)
}

func (e *evaluator) fault(at yamlfile.Path, format string, args ...any) {
	e.faulty = true
	e.file.Errorf(at, format, args...)
}

func (r *Result) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(r.Notes, note) {
		r.Notes = append(r.Notes, note)
	}
}

// quotient is nil where the division has no finite result.
func quotient(a, b float64) *float64 {
	if q := a / b; !math.IsNaN(q) && !math.IsInf(q, 0) {
		return &q
	}
	return nil
}

// oneLine keeps a name from breaking a table or driving a terminal.
func oneLine(name string) string {
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
}
