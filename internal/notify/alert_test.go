package notify

import (
	"encoding/json"
	"reflect"
	"testing"

	"availmon/internal/dev/testkit"
)

// sameJSON holds text that was written by hand against encoding/json.
func sameJSON(t *testing.T, text []byte, value any) {
	t.Helper()
	encoded, err := json.Marshal(value)
	testkit.Must(t, err)
	var got, want any
	testkit.Must(t, json.Unmarshal(text, &got))
	testkit.Must(t, json.Unmarshal(encoded, &want))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %s, want %s", text, encoded)
	}
}

func FuzzBodiesAreWhatTheirTypesEncode(f *testing.F) {
	for i, text := range []string{"north-1", `a "b" \ {`, "two\nlines", "Zürich\u2028", "\xff\x7f", "<&>", "sla"} {
		f.Add(text, i%2 == 0)
	}
	f.Fuzz(func(t *testing.T, text string, over bool) {
		if text == "" {
			return
		}
		source := &Source{Link: text, Name: text, Labels: map[string]string{"a": text, "empty": "", "sla": text}, External: map[string]string{"b": text}}
		n := &Notice{Source: source, Direction: text, Start: 100, Excluded: over, Approximate: over}
		end := Outage{Event: "began"}
		if over {
			n.End = 200
			n.Resolution = text
			end = Outage{Event: "ended", End: instant(200)}
		}
		var s spelling
		_, body := s.event(nil, n, "")
		id := fieldsOf(map[string]string{"link": text, "direction": text}).identify(100).String()
		sameJSON(t, body, Outage{id, end.Event, text, text, source.Labels, instant(100), end.End, over, over, n.Resolution})

		n.Alertname = "SLABreached"
		n.Wording = &Wording{Firing: (*Notice).Scope, Recovered: (*Notice).Detail, AboutLabel: "sla"}
		n.Severity = text
		n.About = text
		n.SetDetails(map[string]string{Detail: text, "period": text})
		_, body = s.event(nil, n, "http://h")
		sameJSON(t, body, n.Alert("http://h"))
	})
}

// Receivers pair a resolution with a firing that an earlier release sent.
func TestIDsStayTheSame(t *testing.T) {
	n := &Notice{Source: &Source{Link: "a", Labels: map[string]string{"region": "north"}}, Alertname: "LinkUnavailable", Direction: "down", Severity: "critical", Start: 100}
	n.Wording = &Wording{Firing: (*Notice).Scope, Hints: func(n *Notice) [2]Label { return [2]Label{{"failed_link", n.About}} }}
	for _, n.About = range []string{"", "a"} {
		if got := n.Alert("").ID; got != "c897529246e93b53ec47faa9" {
			t.Errorf("the id is %s", got)
		}
	}
}
