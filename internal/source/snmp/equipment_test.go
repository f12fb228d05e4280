package snmp

import (
	"math/rand/v2"
	"strings"

	"availmon/statemachine"
)

// epoch is the Unix time of a scenario's first second.
const epoch = 1_750_000_000

// counters count a direction second by second, as RFC 3592 Appendix A describes.
// They share no code with the tracker or the state machine.
type counters struct {
	kind                counting
	ses, uas, available uint32
	outages             int

	down bool
	run  int    // seconds in a row that speak against the present state
	line []bool // the delay line
}

func (c *counters) tick(ses bool) {
	wasDown := c.down
	c.run++
	if ses == c.down {
		c.run = 0
	}
	changed := c.run == 10
	if changed {
		c.down, c.run = ses, 0
		if ses {
			c.outages++
		}
	}
	if c.kind == delayed {
		c.line = append(c.line, ses)
		if len(c.line) > 10 {
			c.count(c.line[0], wasDown)
			c.line = c.line[1:]
		}
		return
	}
	c.count(ses, wasDown)
	if changed && c.down {
		c.ses = c.ses - min(c.ses, 10)
		c.available = c.available - min(c.available, 10)
		c.uas = c.uas + 10
	} else if changed {
		c.available = c.available + 10
		c.uas = c.uas - min(c.uas, 10)
	}
}

func (c *counters) count(ses, down bool) {
	if down {
		c.uas++
		return
	}
	c.available++
	if ses {
		c.ses++
	}
}

// scenario takes lengths in pairs: so many non-SES, then so many SES.
func scenario(lengths ...int) string {
	var seconds strings.Builder
	for i, length := range lengths {
		seconds.WriteString(strings.Repeat(".#"[i%2:i%2+1], length))
	}
	return seconds.String()
}

// stormy is rich in runs near ten seconds long, and calm at both ends.
func stormy(random *rand.Rand, calm int) string {
	lengths := []int{calm}
	for range 2*random.IntN(20) + 1 {
		lengths = append(lengths, []int{1 + random.IntN(9), 9 + random.IntN(4), 10 + random.IntN(30), 1 + random.IntN(200)}[random.IntN(4)])
	}
	return scenario(append(lengths, calm)...)
}

func evidenceOf(seconds string) statemachine.Evidence {
	var ses []statemachine.Span
	for i := range int64(len(seconds)) {
		if seconds[i] == '#' {
			ses = append(ses, statemachine.Span{Start: epoch + i, End: epoch + i + 1})
		}
	}
	return statemachine.Evidence{Observed: statemachine.Spans{{Start: epoch, End: epoch + int64(len(seconds))}}, SES: statemachine.Normalize(ses)}
}

func unavailable(e statemachine.Evidence) int64 { return e.Outages().Intersect(e.Observed).Seconds() }

func unknown(e statemachine.Evidence) int64 {
	return e.Observed.Hull().Seconds() - e.Observed.Seconds()
}
