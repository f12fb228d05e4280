package importer

import (
	"fmt"
	"strings"
	"testing"
)

// pingLog writes what ping -D -O prints for probes that are drawn as . (answered), x (lost), u (unreachable),
// l (answered after the next was sent), s (slow), - (lost, without -O) and ? (its line was filtered out).
func pingLog(probes string, start, interval float64, firstSequence int) string {
	text := "PING far (192.0.2.1) 56(84) bytes of data.\n"
	reply := func(at float64, sequence int, rtt float64) {
		text += fmt.Sprintf("[%.6f] 64 bytes from 192.0.2.1: icmp_seq=%d ttl=57 time=%.1f ms\n", at+rtt/1000, sequence, rtt)
	}
	for i, probe := range probes {
		at, sequence := origin+start+float64(i)*interval, (firstSequence+i)%sequences
		switch probe {
		case '.':
			reply(at, sequence, 12)
		case 's':
			reply(at, sequence, 600)
		case 'x', 'l', 'u':
			text += fmt.Sprintf("[%.6f] no answer yet for icmp_seq=%d\n", at+interval, sequence)
		}
		if probe == 'l' {
			reply(at, sequence, interval*1000+5)
		}
		if i >= 2 && probes[i-2] == 'u' {
			text += fmt.Sprintf("[%.6f] From 192.0.2.9 icmp_seq=%d Destination Host Unreachable\n", at+interval+0.07, sequence-2)
		}
	}
	return text + "\n--- far ping statistics ---\n9 packets transmitted, 7 received, 22% packet loss, time 8011ms\n"
}

func TestTheOutputOfPing(t *testing.T) {
	one := Options{Link: "strict"}
	for name, c := range map[string]example{
		"lost probes":          {one, pingLog("...xxxx...", 0.3, 1, 1), "...####..."},
		"from the first":       {one, pingLog("xx....", 0.3, 1, 1), "##...."},
		"to the last":          {one, pingLog("....xx", 0.3, 1, 1), "....##"},
		"a router's refusals":  {one, pingLog("...uuuuxx...", 0.3, 1, 1), "...######..."},
		"a late answer":        {one, pingLog("...l...", 0.3, 1, 1), "......."},
		"a slow answer":        {with(one, func(o *Options) { o.SESWhen = []string{"rtt>0.5s"} }), pingLog("..s.x.", 0.3, 1, 1), "..#.#."},
		"without -O":           {one, pingLog("...----...", 0.3, 1, 1), "...####..."},
		"lines filtered out":   {one, pingLog("xxx????xx", 0.3, 1, 1), "###????##"},
		"the sequence wraps":   {one, pingLog("...xxxx...", 0.3, 1, 65531), "...####..."},
		"every five seconds":   {one, pingLog("..x.", 0.3, 5, 1), "..........#####....."},
		"five a second":        {one, pingLog(".......x.......", 0.05, 0.2, 1), ".#."},
		"ping was run again":   {one, pingLog("....", 0.3, 1, 1) + pingLog(".x..", 8.3, 1, 1), "....????.#.."},
		"the machine slept":    {one, pingLog("....", 0.3, 1, 1) + strings.SplitN(pingLog("....", 10.3, 1, 5), "\n", 2)[1], "....??????...."},
		"no link":              {Options{}, pingLog("..", 0, 1, 1), "!give the link's id with --link"},
		"no times":             {one, "PING far (192.0.2.1) 56(84) bytes of data.\n64 bytes from 192.0.2.1: icmp_seq=1 ttl=57 time=1 ms\n", "!ping -D -O"},
		"two targets, one log": {one, pingLog("..", 0, 1, 1) + "PING other (192.0.2.2) 56(84) bytes of data.\n", "!a file of its own"},
	} {
		got, _, err := load(c.options, c.content)
		if cause, refused := strings.CutPrefix(c.want, "!"); refused && !strings.Contains(fmt.Sprint(err), cause) || !refused && got.String() != "strict down "+c.want {
			t.Errorf("%s: got %v, %v; want %s", name, got, err, c.want)
		}
	}
	if got, _, err := load(Options{Link: "a"}, pingLog(".x.", 0.3, 1, 1)); got.String() != "a forward .#.\na reverse .#." {
		t.Errorf("a ping is about both directions: got %v, %v", got, err)
	}
}

func TestLineEndsDoNotChangeALogOrItsLineNumbers(t *testing.T) {
	const record = `{"link":"strict","direction":"down","time":"@%d","ses":%t}`
	first, second := fmt.Sprintf(record, 0, false), fmt.Sprintf(record, 1, true)
	one := Options{Link: "strict"}
	for name, c := range map[string]example{
		"ping":                {one, "# north\n" + pingLog("..x.", 0.3, 5, 1), "..........#####....."},
		"a long ping":         {one, pingLog("x"+strings.Repeat(".", 1500), 0.3, 1, 1), "#" + strings.Repeat(".", 199)},
		"a fault in ping":     {one, pingLog("..", 0, 1, 1) + "PING other (192.0.2.2) 56(84) bytes of data.\n", "!line 7:"},
		"JSON Lines":          {Options{}, "# north\n" + first + "\n# then\n" + second + "\n", ".#"},
		"a broken JSON line":  {Options{}, first + "\n{\"link\n" + second + "\n", "!line 2:"},
		"a JSON array":        {Options{}, "# north\n[\n" + first + ",\n# then\n" + second + "\n]\n", ".#"},
		"a fault in an array": {Options{}, "[\n" + first + ",\n{}\n]\n", "!line 3:"},
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			got, _, err := load(c.options, strings.ReplaceAll(at(c.content), "\n", end))
			if cause, refused := strings.CutPrefix(c.want, "!"); refused && !strings.Contains(fmt.Sprint(err), cause) || !refused && got.String() != "strict down "+c.want {
				t.Errorf("%s with %q: got %v, %v; want %s", name, end, got, err, c.want)
			}
		}
	}
}
