package importer

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"availmon/internal/files/table"
	"availmon/internal/wire"
	"availmon/statemachine"
)

var (
	pingStart = regexp.MustCompile(`^(?:\s*#.*[\r\n])*\s*(?:PING \S+ ?\(|\[\d{9,}[.,]\d+\] |\d+ bytes from )`)
	pingLine  = regexp.MustCompile(`^\s*\[(\d{9,11}[.,]\d+)\] (.*?)\bicmp_[sr]eq=(\d{1,5})\b(?:.*\btime[=<]([\d.,]+) ?ms)?`)
	// pingTarget is the line with which each run of ping begins.
	pingTarget = regexp.MustCompile(`^\s*PING (\S+?) ?\(`)
)

// isPing says whether a file is the output of Linux's ping.
func isPing(file *table.File) bool {
	head, _ := file.Peek(min(file.Buffered(), 4096))
	return pingStart.Match(head)
}

// pingEvent is one line about a probe.
type pingEvent struct {
	stamp    float64 // when the line was printed
	sequence int
	answered bool
	overdue  bool    // "no answer yet", which -O prints as the next probe is sent
	rtt      float64 // in milliseconds
}

func parsePingLine(line string) (e pingEvent, ok bool) {
	part := pingLine.FindStringSubmatch(line)
	if part == nil {
		return e, false
	}
	number := func(text string) float64 {
		value, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64) // a missing time is 0
		return value
	}
	e = pingEvent{stamp: number(part[1]), sequence: int(number(part[3])), rtt: number(part[4])}
	e.answered = strings.Contains(part[2], "bytes from")
	e.overdue = strings.HasPrefix(part[2], "no answer")
	return e, true
}

// pingInterval returns the usual seconds from one probe to the next.
func pingInterval(head string) float64 {
	var steps []float64
	var last pingEvent
	for line := range strings.Lines(strings.ReplaceAll(head, "\r", "\n")) {
		e, ok := parsePingLine(line)
		if !ok || !e.answered && !e.overdue {
			continue
		}
		e.stamp -= e.rtt / 1000
		if e.sequence == last.sequence+1 && e.overdue == last.overdue && last.stamp != 0 && e.stamp > last.stamp {
			steps = append(steps, e.stamp-last.stamp)
		}
		last = e
	}
	if len(steps) == 0 {
		return 1
	}
	slices.Sort(steps)
	return steps[len(steps)/2]
}

// probe is one echo request.
type probe struct {
	pingEvent
	sent float64
}

// pingReader turns probes into seconds. A second is an SES if the link's share of its probes got no answer.
// Like a reading, it holds until the next probe.
type pingReader struct {
	*Importer
	reading  *Reading
	series   []*series
	interval float64
	target   string
	recent   []probe // in order of sequence, and still open to a late answer

	second      int64
	probes, bad uint64 // sent in that second
}

const (
	sequences = 1 << 16 // ping counts in 16 bits
	// lateProbes is how many later probes may be sent before an answer is too late to count.
	lateProbes = 10
)

// readPing reads the output of ping -D -O.
func (im *Importer) readPing(file *table.File) (err error) {
	if err := im.checkPingFlags(); err != nil {
		return fmt.Errorf("%s: %w", im.name, err)
	}
	head, _ := file.Peek(file.Buffered())
	r := &pingReader{Importer: im, interval: pingInterval(string(head))}
	if r.series, err = im.links.series(im.Link, im.directionsFor(im.Link)); err != nil {
		return fmt.Errorf("%s: %w", im.name, err)
	}
	r.reading, _ = im.addReading(&Reading{Kind: fmt.Sprintf("the output of ping, with a probe every %.3g s", r.interval)})
	lines := bufio.NewScanner(file)
	lines.Split(table.ScanLines)
	for number := 1; lines.Scan(); number++ {
		if err := r.readLine(lines.Text()); err != nil {
			return fmt.Errorf("%s: line %d: %w", im.name, number, err)
		}
	}
	r.endRun()
	if err := lines.Err(); err != nil {
		return fmt.Errorf("%s: %w", im.name, err)
	}
	return nil
}

func (p *plan) checkPingFlags() error {
	switch {
	case p.Link == "":
		return errors.New("this is the output of ping: give the link's id with --link")
	case p.isLog() || p.Bins != 0 || p.Level != "" || p.filters != nil || p.directionColumns != nil:
		return errors.New("this is the output of ping, which needs only --link: leave out --from, --bins, --level, --where and columns for directions")
	}
	for _, c := range p.conditions {
		kind, _ := measure(c.limit.Unit)
		isUpperLimit := c.word == "" && c.above && !c.below && (kind == "s" || kind == "")
		if !isUpperLimit || !slices.Contains([]string{"rtt", "time"}, table.Key(c.column)) {
			return fmt.Errorf("--ses-when %s: in the output of ping a lost probe is always bad, and the only other condition is such as 'rtt>500ms'", c.text)
		}
	}
	return nil
}

func (r *pingReader) readLine(line string) error {
	if part := pingTarget.FindStringSubmatch(line); part != nil {
		if r.target != "" && r.target != part[1] {
			return fmt.Errorf("the file pings both %.60q and %.60q: give each link a file of its own", r.target, part[1])
		}
		r.target = part[1]
		r.endRun()
		return nil
	}
	e, ok := parsePingLine(line)
	if !ok {
		if strings.Contains(line, "bytes from") && strings.Contains(line, "icmp_seq=") && r.second == 0 && r.recent == nil {
			return errors.New("this is the output of ping, but with no times: record it with ping -D -O")
		}
		return nil // statistics, or a line that was cut short
	}
	if err := r.checkSpan(statemachine.Span{Start: int64(e.stamp), End: int64(e.stamp) + 1}); err != nil {
		return err
	}
	r.summary.Rows++
	r.take(e)
	return nil
}

// take finds the event's probe, or adds it.
func (r *pingReader) take(e pingEvent) {
	if len(r.recent) == 0 {
		r.begin(e)
		return
	}
	last := r.recent[len(r.recent)-1]
	ahead := (e.sequence - last.sequence + sequences) % sequences
	behind := (sequences - ahead) % sequences
	elapsed := e.stamp - e.rtt/1000 - last.sent
	switch {
	case behind < len(r.recent) && elapsed < 2*r.interval+lateError(e):
		if known := &r.recent[len(r.recent)-1-behind]; e.answered && !known.answered {
			known.answered = true
			known.rtt = e.rtt
		}
	case behind < 1000 && elapsed < 2*r.interval+lateError(e) && e.sequence > 1: // too late to count
	case math.Abs(elapsed-float64(ahead)*r.interval) > (2+float64(ahead)/20)*r.interval+lateError(e):
		r.endRun() // ping was stopped, or the machine slept
		r.begin(e)
	case ahead > 1 && (last.overdue || e.overdue):
		r.endRun() // with -O every probe has a line, so lines are missing
		r.begin(e)
	default:
		r.advance(last, e, ahead)
	}
}

// lateError is for how many seconds a router may try before it reports that it cannot deliver a probe.
func lateError(e pingEvent) float64 {
	if e.answered || e.overdue {
		return 0
	}
	return 5
}

// advance adds the event's probe. Without -O, those that it skips were lost.
func (r *pingReader) advance(last probe, e pingEvent, ahead int) {
	next := probe{pingEvent: e, sent: last.sent + float64(ahead)*r.interval}
	switch {
	case e.answered:
		next.sent = max(r.sentAt(e), last.sent)
	case e.overdue && last.overdue:
		next.sent = last.sent + max(0, e.stamp-last.stamp)
	}
	for skipped := 1; skipped < ahead; skipped++ {
		r.push(probe{sent: last.sent + (next.sent-last.sent)*float64(skipped)/float64(ahead)})
	}
	r.push(next)
}

// sentAt returns about when the first line of a probe says that it was sent. Whole seconds are all that matter.
func (r *pingReader) sentAt(e pingEvent) float64 {
	if e.overdue {
		return e.stamp - r.interval
	}
	return e.stamp - math.Floor(e.rtt/1000)
}

func (r *pingReader) begin(e pingEvent) { r.push(probe{pingEvent: e, sent: r.sentAt(e)}) }

func (r *pingReader) push(p probe) {
	r.recent = append(r.recent, p)
	if len(r.recent) > max(lateProbes, int(lateProbes/r.interval)) {
		r.count(r.recent[0])
		r.recent = r.recent[1:]
	}
}

// count adds a probe to its second.
func (r *pingReader) count(p probe) {
	const slack = 0.002 // the stamps of a steady run wander by less
	if second := int64(p.sent + slack); second > r.second {
		r.emit(second)
		r.second = second
	}
	r.probes++
	if !p.answered || r.isTooSlow(p.rtt) {
		r.bad++
	}
}

func (r *pingReader) isTooSlow(milliseconds float64) (slow bool) {
	for _, c := range r.conditions {
		value := milliseconds
		if c.limit.Unit != "" {
			_, size := measure(c.limit.Unit)
			value = tidyFloat(milliseconds / 1000 / size)
		}
		slow = c.holdsFor(value) || slow
	}
	return slow
}

// emit lets the current second's verdict hold until a later one.
func (r *pingReader) emit(until int64) {
	if r.probes == 0 {
		return
	}
	span := statemachine.Span{Start: r.second, End: until}
	v := verdictOf(wire.Severe(r.bad, r.probes, r.links.share(r.Link)))
	for _, series := range r.series {
		r.sorter.addRun(series, span, v)
	}
	if r.reading.FirstRow == "" {
		r.reading.FirstRow = r.describe(r.series, span, v.String())
	}
	r.probes = 0
	r.bad = 0
}

// endRun follows the last probe of a run, which stands for one interval.
func (r *pingReader) endRun() {
	for _, p := range r.recent {
		r.count(p)
	}
	r.emit(min(r.second+max(1, int64(math.Round(r.interval))), r.Now.Unix()+wire.MaxAhead))
	r.recent = nil
	r.second = 0
}
